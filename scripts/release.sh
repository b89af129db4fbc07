#!/usr/bin/env bash
# Builds release archives and their checksums into dist/.
#
#   scripts/release.sh                   Linux, macOS and Windows, for amd64 and arm64
#   scripts/release.sh linux/amd64 ...   only these
#
# VERSION names the release; the default comes from git describe.
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022

die() {
	echo "release.sh: $*" >&2
	exit 1
}

targets=("$@")
((${#targets[@]})) || targets=({linux,darwin,windows}/{amd64,arm64})
version=${VERSION:-$(git describe --tags --always --dirty 2>/dev/null)} || die "not a git checkout: set VERSION"

[[ $version =~ ^[A-Za-z0-9._+-]+$ ]] || die "the version \"$version\" cannot be part of a file name"
for target in "${targets[@]}"; do
	[[ $target =~ ^[a-z0-9]+/[a-z0-9]+$ ]] || die "\"$target\" is not SYSTEM/ARCHITECTURE, such as linux/amd64"
	[[ $target != windows/* ]] || command -v zip >/dev/null || die "archives for Windows need zip"
done

# Neither tar should record who built the release, nor macOS's own attributes.
export COPYFILE_DISABLE=1
if tar --version | grep -q GNU; then
	anonymous=(--owner=0 --group=0 --numeric-owner)
else
	anonymous=(--uid=0 --gid=0 --numeric-owner)
fi

# notices prints the licences of Go and of the modules in the program, which ask to go with it.
notices() {
	{
		echo "Go $(go env GOROOT)"
		go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/monitor | sort -u
	} | while read -r module dir; do
		for file in "$dir"/{LICEN[CS]E,[Ll]icen[cs]e,COPYING,NOTICE}*; do
			[[ ! -f $file ]] || printf '==== %s: %s\n\n%s\n\n' "$module" "${file##*/}" "$(<"$file")"
		done
	done
}

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/dist"

for target in "${targets[@]}"; do
	name=monitor-$version-${target/\//-}
	echo "building $name"
	mkdir "$stage/$name"
	export CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/}
	go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$stage/$name/" ./cmd/monitor
	notices >"$stage/$name/NOTICES.txt"
	for extra in README.md CONTRIBUTING.md LICENSE docs examples deploy; do
		[[ ! -e $extra ]] || cp -R "$extra" "$stage/$name/"
	done
	find "$stage/$name" -name '*.go' -delete
	case $target in
	windows/*) (cd "$stage" && zip -qrX "dist/$name.zip" "$name") ;;
	*) tar -C "$stage" "${anonymous[@]}" -czf "$stage/dist/$name.tar.gz" "$name" ;;
	esac
done

checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)
(cd "$stage/dist" && "${checksum[@]}" monitor-* >SHA256SUMS)

rm -rf dist
mv "$stage/dist" dist
cat dist/SHA256SUMS
