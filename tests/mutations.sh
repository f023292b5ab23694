#!/usr/bin/env bash
# Shows that the fault campaign can fail: breaks the flight code in a copy, one way at a time, and expects the campaign to notice.
set -euo pipefail
cd "$(dirname "$0")/.."
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents -t "$copy"
cd "$copy"
core=src/FlightAllocator.Core
onboard=src/FlightAllocator.Onboard

campaign() {
  dotnet build src/FlightAllocator.Ground -p:RunAnalyzers=false -p:TreatWarningsAsErrors=false -v quiet -o tool >build.log || { cat build.log; exit 2; }
  tool/flightalloc campaign --seeds 100 2>/dev/null >campaign.log
}

# Takes a name, a file and a sed script.
mutate() {
  cp "$2" original
  sed -i -E "$3" "$2"
  if cmp -s original "$2"; then
    echo "$1: the change no longer applies to $2"
    exit 2
  fi
  if campaign; then
    echo "$1: NOT caught"
    exit 1
  fi
  echo "$1: caught. $(tail -n 1 campaign.log) $(head -n 1 campaign.log)"
  cp original "$2"
}

campaign || { cat campaign.log; exit 1; }
echo "Unbroken: $(tail -n 1 campaign.log)"
mutate "Rule 16 leaves" $core/Claims/ConsensusRules.cs 's|=> .*, // 16$|=> RuleAction.Leave,|'
mutate "Ties go to the higher index" $core/Claims/Claim.cs 's/ushort\.MaxValue - //'
mutate "Bids are not capped" $core/Auction/BundleBuilder.cs 's/Math\.Min\(cap, (_scale\.BidFor\([^)]*\))\)/\1/'
mutate "A rival's standing claim is ignored" $core/Allocation/Bidder.Flight.cs 's/ && !_view\.IsContested\(task\)//'
mutate "s is merged before the rules" $core/Claims/MutableView.cs 's/^( *)(ReadOnlySpan<Claim> claims = WinningBids;)/\1MergeFreshness(theirs);\n&/'
mutate "A revision forgets its tasks" $onboard/Flight/PlanRunner.cs 's/next\.IsAfresh \? Lineage\.Afresh : Lineage\.Revision/Lineage.Afresh/'
mutate "A revision forgets the storage used" $onboard/Flight/StoredBookings.cs 's/isStorageFreed = .*;/isStorageFreed = true;/'
mutate "A change of plan forgets the charge used" $onboard/Flight/PlanProgress.cs '/readings\.HandOver\(/d'
mutate "A revision deletes the waiting plan" $onboard/Uplink/PlanStore.cs 's/ && !keepsOther//'
mutate "A fast clock is believed, and the others follow it to the next plan" $onboard/Flight/PlanSuccession.cs \
  's/!clock\.IsTrusted \|\| //; s/return isWorthIt/return neighbours.IsRun(plans.NextId) || isWorthIt/'
