#!/usr/bin/env bash
# Runs the benchmarks of docs/benchmarks.md, one at a time. An argument picks some by name.
set -euo pipefail
cd "$(dirname "$0")/.."

[[ -n ${MONITOR_REFERENCE_DATA:-} ]] || echo "MONITOR_REFERENCE_DATA is not set, so the railway network is skipped." >&2
command -v gama-local >/dev/null || echo "gama-local is not on PATH, so it is skipped." >&2

go test -p 1 -run '^$' -bench "${1:-.}" -benchtime 3s -timeout 2h ./... | grep --line-buffered -Ev '^(\?|ok|PASS|goos|goarch|pkg)'
if (($# == 0)); then
	go test ./epochs/compare -run '^TestScenarios$' -v -trials 2000
	go test ./epochs/internal/series -run 'Real|IsNotTaken' -v -every-window -fit-trials 200
	go test ./epochs/kinematic -run Exactly -v -trials 200
fi
