#!/bin/sh
# Installs or upgrades flightallocd from the unpacked package. The configuration, keys and state are kept.
set -eu

usage="Usage: install.sh [--key FILE] [--root DIR]

  --key FILE  Install this key file, from 'flightalloc keygen'. A different one already there becomes flight.key.N.
  --root DIR  Install into a mounted image or another root, and start nothing."

fail() {
  echo "install.sh: $2" >&2
  exit "$1"
}

package=$(cd "$(dirname "$0")" && pwd)
root=
key=
while [ $# -gt 0 ]; do
  case $1 in
    --key) [ -f "${2-}" ] || fail 2 "--key needs a key file"; key=$2; shift ;;
    --root) [ -d "${2-}" ] || fail 2 "--root needs a directory"; root=$(cd "$2" && pwd); shift ;;
    -h | --help) echo "$usage"; exit ;;
    *) fail 2 "unknown argument '$1'; see install.sh --help" ;;
  esac
  shift
done

program=$root/opt/flightallocd
settings=$root/etc/flightallocd

accepts_configuration() { "$1/flightallocd" --check --config "$settings/config.json"; }

# Renamed into place, so that neither a running service nor a power cut meets half a file.
put() {
  install -D -m "$1" -g "${4:-0}" "$2" "$3.new"
  sync "$3.new"
  mv -f "$3.new" "$3"
}

check_before_changing_anything() {
  [ -f "$package/flightallocd" ] || fail 2 "run this from an unpacked package; deploy/package.sh makes one"
  [ "$(id -u)" = 0 ] || fail 2 "run this as root"
  command -v systemd-sysusers >/dev/null || fail 1 "this computer has no systemd; see deployment.md for running without it"
  if [ -z "$root" ] && ! "$package/flightallocd" --version >/dev/null; then
    fail 1 "the program does not run on this $(uname -m) computer. $(cat "$package/REQUIREMENTS")"
  fi
  if accepts_configuration "$program" >/dev/null 2>&1 && ! accepts_configuration "$package" >/dev/null; then
    fail 1 "the new version refuses the configuration in use; nothing was changed"
  fi
}

install_program() {
  put 755 "$package/flightallocd" "$program/flightallocd"
  for file in libSystem.IO.Ports.Native.so config.json service.md deployment.md recovery.md LICENSE NOTICE REQUIREMENTS; do
    put 644 "$package/$file" "$program/$file"
  done
  put 644 "$package/flightallocd.service" "$root/etc/systemd/system/flightallocd.service"
  mkdir -p "$root/usr/local/bin"
  ln -sfn /opt/flightallocd/flightallocd "$root/usr/local/bin/flightallocd"
}

install_settings() {
  systemd-sysusers --root="${root:-/}" --inline 'g dialout -' 'u flightallocd - "FlightAllocator" /var/lib/flightallocd'
  group=$(awk -F: '$1 == "flightallocd" { print $3 }' "$root/etc/group")
  install -d -m 750 -g "$group" "$settings"
  [ -e "$settings/config.json" ] || put 644 "$package/config.json" "$settings/config.json"
  [ -n "$key" ] || return 0
  if [ -e "$settings/flight.key" ] && ! cmp -s "$key" "$settings/flight.key"; then
    number=1
    while [ -e "$settings/flight.key.$number" ]; do number=$((number + 1)); done
    put 600 "$settings/flight.key" "$settings/flight.key.$number"
  fi
  put 640 "$key" "$settings/flight.key" "$group"
}

umask 022
check_before_changing_anything
install_program
install_settings
sync
echo "Installed in $program."

if [ -z "$root" ] && [ -d /run/systemd/system ]; then
  systemctl daemon-reload
  if systemctl is-active --quiet flightallocd; then
    accepts_configuration "$program" >/dev/null || fail 1 "the service was left running; correct this, then: systemctl restart flightallocd"
    systemctl restart flightallocd
    echo "Restarted the service."
    exit
  fi
fi

[ -e "$settings/flight.key" ] || echo "There is no key file yet: run this again with --key FILE."
echo "Set the address and the links in $settings/config.json, then:"
echo "  flightallocd --check && systemctl enable --now flightallocd"
