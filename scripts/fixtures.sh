#!/usr/bin/env bash
# Makes the fixtures of a new release from the code in this checkout.
#
#   scripts/fixtures.sh 3    writes cmd/monitor/testdata/released/3
#
# The dump starts from the previous release's, so it holds rows that every release wrote.
# To store what only the new release can, add the commands below before running this.
set -euo pipefail
cd "$(dirname "$0")/.."

die() {
	echo "fixtures.sh: $*" >&2
	exit 1
}

[[ $# == 1 && $1 =~ ^[1-9][0-9]*$ ]] || die "give the number of the release, such as 2"
released=cmd/monitor/testdata/released
previous=$released/$(($1 - 1))
[[ ! -e $released/$1 ]] || die "$released/$1 exists, and a release's fixtures are never written again"
[[ -d $previous ]] || die "there is no $previous"

# The folder is made elsewhere, so that a failure leaves no half-made release.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
folder=$work/$1
mkdir "$folder"

go build -o "$work/monitor" ./cmd/monitor
: >"$work/empty.toml"
monitor() { MONITOR_DATABASE_URL='' "$work/monitor" --config "$work/empty.toml" --data-dir "$work/data" "$@" >/dev/null; }

site=release-$1
monitor database restore "$previous/monitor.dump"

# Simulated cycles of a station with enough prisms for the sparse form. The first is also a file of its own.
awk 'BEGIN {
	print "time,station,target,direction [deg],zenith [deg],slope distance [m]"
	for (hour = 0; hour < 3; hour++)
		for (i = 0; i < 24; i++)
			printf "2025-09-01 %02d:%02d:00,TS,P%d,%d,%.4f,%.4f\n", hour, i, i + 1, 15 * i + 5, 88 + i / 8, 100 + 7 * i + (i + hour) % 3 / 10000
}' >"$work/log.csv"
head -n 25 "$work/log.csv" >"$work/cycle.csv"
printf 'date,level [m]\n2025-09-01,207.5\n2025-09-02,207.9\n' >"$work/level.csv"
base64 -d >"$work/blank.png" <<<'iVBORw0KGgoAAAANSUhEUgAAAEAAAABAAQAAAACCEkxzAAAAEklEQVR42mP4DwUMo4xRBukMAOPT/hAC2mzjAAAAAElFTkSuQmCC'

monitor import "$site" "$work/log.csv"
monitor loads import "$site" "$work/level.csv"
monitor settings "$site" reference=P1,P7,P13,P19 rules='[{level = "alarm", displacement_mm = 15}]' --by fixtures --note "for the fixtures"
monitor notes add "$site" "The prism was cleaned" --point P5 --time 2025-09-01 --by fixtures
monitor plan "$site" "$work/blank.png" --at 10,10=P1 --at 50,50=P13
monitor tokens create "client-$1" --site "$site"
monitor process

monitor export "$site" "$folder/export"
monitor database backup "$folder/monitor.dump"
monitor adjust examples/networks/quay.gkf -o "$folder/epoch.json"
monitor adjust "$work/cycle.csv" --sparse-q -o "$folder/epoch-sparse.json"
cp "$previous/monitor.toml" "$folder/"

go test ./cmd/monitor ./internal/release/goapi -run '^TestReleased' -write-release "$folder"

mv "$folder" "$released/$1"
echo "wrote $released/$1"
