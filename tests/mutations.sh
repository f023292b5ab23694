#!/usr/bin/env bash
# Shows that the checks can fail: breaks the flight code in a copy, one way at a time, and expects the named check to notice.
set -euo pipefail
cd "$(dirname "$0")/.."
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents -t "$copy"
cd "$copy"
programs=tests/FlightAllocator.Tests/bin/Debug/net10.0

build() {
  dotnet build "$@" -p:RunAnalyzers=false -p:TreatWarningsAsErrors=false -v quiet >build.log || { cat build.log; exit 2; }
}

# Each check ends with 0 if it passes and 1 if it finds a fault, which it tells first.
campaign() { seeds 1 20 && seeds 21 80; }
seeds() { $programs/flightalloc campaign --seed "$1" --seeds "$2" 2>/dev/null | sed '/^Ran /d'; }
exhaustive() { $programs/FlightAllocator.Exhaustive "$1, line 0-2-1, bundle 1" | sed '/^|/d'; }
tests() { dotnet test $programs/FlightAllocator.Tests.dll --filter ".$1." | sed -n 's/^  *Failed //p'; }

# Takes a name, a check, a file under src and a sed script.
mutate() {
  local project=FlightAllocator.${3%%/*} file=src/FlightAllocator.$3 check status=0
  read -ra check <<<"$2"
  if [[ ! -f "passes $2" ]]; then
    "${check[@]}" >"passes $2" || { echo "Unbroken, $2 fails:"; cat "passes $2"; exit 1; }
  fi

  cp "$file" "$programs/$project.dll" originals
  sed -i -E "$4" "$file"
  if cmp -s "originals/${file##*/}" "$file"; then
    echo "$1: the change no longer applies to $file"
    exit 2
  fi
  build "src/$project" --no-restore --no-dependencies
  cp "src/$project/bin/Debug/net10.0/$project.dll" $programs
  "${check[@]}" >check.log || status=$?
  if ((status != 1)) || [[ ! -s check.log ]]; then
    echo "$1: NOT caught by $2"
    exit 1
  fi
  echo "$1: caught by $2. $(head -n 1 check.log | cut -c1-140)"
  cp "originals/${file##*/}" "$file"
  cp "originals/$project.dll" $programs
}

mkdir originals
build tests/FlightAllocator.Tests

echo "-- Consensus"
mutate "Rule 16 leaves" campaign Core/Claims/ConsensusRules.cs 's|=> .*, // 16$|=> RuleAction.Leave,|'
mutate "Rule 9 leaves" "exhaustive auction" Core/Claims/ConsensusRules.cs 's|=> .*, // 9$|=> RuleAction.Leave,|'
mutate "Ties go to the higher index" campaign Core/Claims/Claim.cs 's/ushort\.MaxValue - //'
mutate "Bids are not capped" campaign Core/Auction/BundleBuilder.cs 's/Math\.Min\(cap, (_scale\.BidFor\([^)]*\))\)/\1/'
mutate "s is merged before the rules" campaign Core/Claims/MutableView.cs 's/^( *)(ReadOnlySpan<Claim> claims = WinningBids;)/\1MergeFreshness(theirs);\n&/'

echo "-- Commitment"
mutate "A rival's standing claim is ignored" "exhaustive news" Core/Allocation/Bidder.Flight.cs 's/ && !_view\.IsContested\(task\)//'
mutate "A reboot takes commitments for plans" campaign Onboard/Flight/StoredBookings.cs 's/committed: tie\.Place == RoutePlace\.AsTask/committed: observation.Task < 0/'
mutate "A node commits before it has listened" "tests ExecutionTests" Onboard/Flight/Executor.cs 's/if \(!HasListened\)/if (false)/'

echo "-- Storage"
mutate "Frames leave before the save has ended" "tests SlowDiskTests" Onboard/Storage/Records.cs 's/_saving\?\.Mark/null/'
mutate "A draft that failed is renamed" "tests StorageTests" Onboard/Storage/RecordFiles.cs 's/(DraftName, record\)) &&/\1 \&/'
mutate "A record's checksum is not checked" campaign Protocol/Packing/SealedRecord.cs 's/== Crc32C\.Compute\(record\[reader\.Position\.\.\]\)/>= 0/'

echo "-- Authentication"
mutate "Any tag will do" "tests BadInputTests" Protocol/Security/Authenticator.cs 's/(bool signed = !key\.IsEmpty) &&.*/\1;/'
mutate "A used counter is admitted" "tests BadInputTests" Onboard/Links/CounterLedger.cs 's/counter <= sender\.Highest/counter < sender.Highest/'
mutate "A plan needs no signature" "tests UplinkTests" Protocol/Security/Authenticator.cs 's/VerifyEndToEnd\("plan"u8.*/true;/'
mutate "Any counter is believed" "tests CounterTests" Onboard/Links/Credence.cs 's/return value <= _limit/return true/'
mutate "A payload's key is good from any address" "tests PayloadKeyTests" Onboard/Dispatcher.cs 's/ && payloadComputer\.IsAtEndOf\(path\)//'

echo "-- Changes of plan"
mutate "A revision forgets its tasks" campaign Onboard/Flight/PlanRunner.cs 's/next\.IsAfresh \? Lineage\.Afresh : Lineage\.Revision/Lineage.Afresh/'
mutate "A revision forgets the storage used" campaign Onboard/Flight/StoredBookings.cs 's/isStorageFreed = .*;/isStorageFreed = true;/'
mutate "A change of plan forgets the charge used" campaign Onboard/Flight/PlanProgress.cs '/readings\.HandOver\(/d'
mutate "A revision deletes the waiting plan" campaign Onboard/Uplink/PlanStore.cs 's/ && !keepsOther//'
mutate "A fast clock is believed, and the others follow it to the next plan" campaign Onboard/Flight/PlanSuccession.cs \
  's/!clock\.IsTrusted \|\| //; s/return isWorthIt/return neighbours.IsRun(plans.NextId) || isWorthIt/'
