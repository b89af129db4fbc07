# monitor with a PostgreSQL server beside it. Put POSTGRES_PASSWORD=... in a file named .env in
# this folder, with any secrets that monitor.toml names.

services:
  monitor:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    depends_on:
      database:
        condition: service_healthy
    env_file: .env
    environment:
      MONITOR_DATABASE_URL: postgres://monitor@database/monitor
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - ./monitor.toml:/etc/monitor/monitor.toml:ro
      - /srv/inbox:/srv/inbox:ro
      - files:/var/lib/monitor

  database:
    image: postgres:17
    restart: unless-stopped
    stop_grace_period: 1m
    shm_size: 256mb
    environment:
      POSTGRES_USER: monitor
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums --encoding=UTF8 --locale=C
    healthcheck:
      # Over TCP, since the server that sets up a new database answers on the socket only.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=monitor"]
      interval: 5s
      retries: 24
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  database:
  files:
