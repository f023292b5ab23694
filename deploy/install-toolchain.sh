#!/bin/sh
# Installs what package.sh needs beyond the .NET SDK, and any further packages named. For Debian and Ubuntu, as root.
set -eu

missing=
for package in clang lld zlib1g-dev binutils gcc-aarch64-linux-gnu binutils-aarch64-linux-gnu "$@"; do
  dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done

if [ -n "$missing" ]; then
  apt-get update -qq
  # shellcheck disable=SC2086 # A list of names.
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing
fi
