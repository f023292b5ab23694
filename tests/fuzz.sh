#!/usr/bin/env bash
# Fuzzes the readers with afl++: tests/fuzz.sh [SECONDS [TARGET...]]. Each target runs for so long, one on each core.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-900}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(live records plans packets)
command -v afl-fuzz >/dev/null || { echo "afl-fuzz is missing; on Debian: apt install afl++" >&2; exit 2; }
work=${FUZZ_DIR:-artifacts/fuzz}
rm -rf "$work/plain" "$work/instrumented"
mkdir -p "$work"

dotnet build tests/FlightAllocator.Fuzz -c Release -p:RunAnalyzers=false -v quiet -o "$work/plain" >"$work/build.log" || { cat "$work/build.log"; exit 2; }
cp -r "$work/plain" "$work/instrumented"
"$work/plain/FlightAllocator.Fuzz" instrument "$work/instrumented"

# What an earlier run found interesting is kept as seeds for the next.
fuzz() {
  local out=$work/$1
  "$work/plain/FlightAllocator.Fuzz" seeds "$1" "$work/seeds/$1"
  for input in "$out"/default/queue/id*; do
    [[ ! -f $input ]] || cp -n "$input" "$work/seeds/$1/$(sha1sum <"$input" | cut -c1-16)"
  done
  rm -rf "$out"
  AFL_SKIP_BIN_CHECK=1 AFL_NO_UI=1 AFL_SKIP_CPUFREQ=1 AFL_NO_AFFINITY=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_FAST_CAL=1 AFL_DISABLE_TRIM=1 AFL_MAP_SIZE=65536 \
    afl-fuzz -i "$work/seeds/$1" -o "$out" -V "$seconds" -t 30000 -m none -G 4096 -x tests/FlightAllocator.Fuzz/extremes.dict -- \
    "$work/instrumented/FlightAllocator.Fuzz" run "$1" >"$out.log" 2>&1 || true
}

for target in "${targets[@]}"; do
  while (($(jobs -r | wc -l) >= $(nproc))); do wait -n; done
  fuzz "$target" &
done
wait

status=0
for target in "${targets[@]}"; do
  stats=$work/$target/default/fuzzer_stats
  stat() { sed -n "s/^$1 *: //p" "$stats"; }
  if [[ ! -f $stats ]] || (($(stat run_time) < seconds - 1)); then
    echo "$target: did not run to the end; see $work/$target.log"
    status=1
    continue
  fi
  mapfile -t found < <(find "$work/$target/default/crashes" "$work/$target/default/hangs" -name 'id*')

  # afl++ passes over a seed that fails, so those are replayed here.
  "$work/plain/FlightAllocator.Fuzz" replay "$target" "$work/seeds/$target"/* >"$work/$target.seeds.log" || found+=("see $work/$target.seeds.log")
  echo "$target: $(stat execs_done) inputs in $(stat run_time) s, $(stat edges_found) edges, ${#found[@]} findings"
  if ((${#found[@]} > 0)); then
    printf '  %s\n' "${found[@]:0:10}"
    echo "  Replay one with: $work/plain/FlightAllocator.Fuzz replay $target FILE"
    status=1
  fi
done
exit "$status"
