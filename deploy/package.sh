#!/bin/bash
# Builds flightallocd with Native AOT and packs it for a board. Prints the archive's path.
set -euo pipefail

fail() {
  echo "package.sh: $2" >&2
  exit "$1"
}

usage="Usage: deploy/package.sh linux-arm64|linux-x64 OUT_DIR"
case "$#:${1-}" in
  2:linux-arm64) machine=aarch64 ;;
  2:linux-x64) machine=x86_64 ;;
  1:-h | 1:--help) echo "$usage"; exit ;;
  *) echo "$usage" >&2; exit 2 ;;
esac

runtime=$1
binutils=$machine-linux-gnu
for tool in dotnet clang ld.lld "$binutils-objcopy" "$binutils-objdump"; do
  command -v "$tool" >/dev/null || fail 1 "$tool is missing; this needs the .NET SDK and what deploy/install-toolchain.sh installs"
done

mkdir -p -- "$2"
out=$(cd -- "$2" && pwd)
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

project=src/FlightAllocator.Service
name=flightallocd-$(dotnet msbuild "$project" -getProperty:Version)-$runtime
stage=$work/$name

deploy/compile.sh "$project" "$runtime" "$machine" "$work" >&2

install -D -m 755 -t "$stage" "$work/publish/flightallocd" deploy/install.sh
install -m 644 -t "$stage" "$work/publish/libSystem.IO.Ports.Native.so" \
  deploy/{config.json,flightallocd.service,NOTICE} docs/{service,deployment,recovery}.md LICENSE
cat "$(dirname "$(readlink -f "$(command -v dotnet)")")/ThirdPartyNotices.txt" >>"$stage/NOTICE"

glibc=$("$binutils-objdump" -p "$stage/flightallocd" "$stage"/*.so | grep -oP 'GLIBC_\K[0-9.]+' | sort -V | tail -n 1)
echo "It needs Linux on $machine, glibc $glibc or later, and OpenSSL (libssl.so.3 or libssl.so.1.1)." | tee "$stage/REQUIREMENTS" >&2

tar --create --gzip --file "$out/$name.tar.gz" --directory "$work" --sort=name --owner=0 --group=0 --numeric-owner --mode=go+rX "$name"
(cd "$out" && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "$out/$name.tar.gz"
