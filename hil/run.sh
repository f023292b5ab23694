#!/bin/bash
# Runs the scenarios on a bench, and leaves NUnit XML, each node's log and a capture in a folder.
set -euo pipefail

usage="Usage: hil/run.sh BENCH_FILE RESULTS_DIR [SCENARIO]"
case "$#:${1-}" in
  1:-h | 1:--help) echo "$usage"; exit ;;
  2:* | 3:*) [ -f "$1" ] || { echo "run.sh: there is no file $1" >&2; exit 2; } ;;
  *) echo "$usage" >&2; exit 2 ;;
esac

mkdir -p -- "$2"
bench=$(realpath -- "$1")
results=$(realpath -- "$2")
cd "$(dirname "$0")/.."

# One at a time, so that each scenario's time is its own. A name that matches nothing is a failure.
FLIGHTALLOCATOR_BENCH=$bench dotnet test hil/FlightAllocator.Bench.Tests --filter "Category=Scenario${3:+&Name=$3}" --logger "console;verbosity=normal" -- \
  NUnit.NumberOfTestWorkers=0 NUnit.WorkDirectory="$results" NUnit.TestOutputXml="$results" RunConfiguration.TreatNoTestsAsError=true
