using System.CommandLine;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Ground.Plans;

/// <summary>Turns a plan's refinement off for one run.</summary>
internal static class RefineOption
{
    public static Option<bool> Create() => new("--no-refine") { Description = "Stop at the auction's result, whatever the plan says." };

    /// <summary>Leaves the plan that `refine: false` would have built, so an allocation from the ground is made again.</summary>
    public static void Apply(bool noRefine, NamedPlan named)
    {
        if (noRefine && named.Plan.Header.Refine)
        {
            named.Plan.Header = named.Plan.Header with { Refine = false };
            GroundAllocator.Allocate(named.Plan);
        }
    }
}
