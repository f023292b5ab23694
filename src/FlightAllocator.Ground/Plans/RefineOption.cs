using System.CommandLine;

namespace FlightAllocator.Ground.Plans;

/// <summary>Turns a plan's refinement off for one run.</summary>
internal static class RefineOption
{
    public static Option<bool> Create() => new("--no-refine") { Description = "Stop at the auction's result, whatever the plan says." };

    public static void Apply(bool noRefine, NamedPlan named) => named.Plan.Header = named.Plan.Header with { Refine = named.Plan.Header.Refine && !noRefine };
}
