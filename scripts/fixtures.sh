#!/usr/bin/env bash
# Makes the fixtures of a new release from the code in this checkout.
#
#   scripts/fixtures.sh 2    writes cmd/monitor/testdata/released/2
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
monitor import "$site" examples/formats/gnss-[12].snx
monitor export "$site" "$folder/export"
monitor database backup "$folder/monitor.dump"
monitor adjust examples/networks/quay.gkf -o "$folder/epoch.json"
cp "$previous/monitor.toml" "$folder/"

go test ./cmd/monitor ./internal/release/goapi -run '^TestReleased' -write-release "$folder"

mv "$folder" "$released/$1"
echo "wrote $released/$1"
