# From the top of a checkout: docker build --file deploy/Dockerfile --tag monitor .

FROM golang:1.26-trixie AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=development
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /monitor ./cmd/monitor

FROM debian:trixie-slim
# PostgreSQL serves the private database and makes backups. Its major version is fixed, since
# another could not open the data.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends ca-certificates curl postgresql-17 \
 && rm -rf /var/lib/apt/lists/* /var/lib/postgresql/17 \
 && useradd --uid 10001 --user-group --home-dir /var/lib/monitor monitor \
 && install -d -o monitor -g monitor -m 700 /var/lib/monitor \
 && install -D -m 644 /dev/null /etc/monitor/monitor.toml
COPY --from=build /monitor /usr/local/bin/monitor
USER monitor
WORKDIR /var/lib/monitor
ENV MONITOR_CONFIG=/etc/monitor/monitor.toml MONITOR_DATA_DIR=/var/lib/monitor
VOLUME /var/lib/monitor
EXPOSE 8080
HEALTHCHECK --start-period=1m CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8080/healthz"]
ENTRYPOINT ["monitor"]
CMD ["serve", "--listen", ":8080"]
