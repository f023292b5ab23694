using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Simulation.Planning;

/// <summary>Makes a plan's first allocation on the ground. The result does not depend on any allocation that the plan had.</summary>
internal static class GroundAllocator
{
    /// <summary>Roughly the share of the time that finding the windows takes.</summary>
    private const double WindowShare = 0.3;

    /// <summary>Gives each task its first owner and start. A plan that is allocated on board is left as it is.</summary>
    /// <param name="progress">Told the share that is done, from 0 to 1. Any thread may call it.</param>
    public static void Allocate(Plan plan, Action<double>? progress = null, CancellationToken cancellation = default) => Revise(plan, null, progress, cancellation);

    /// <summary>As <see cref="Allocate"/>, but it changes as little as it can of an older plan's allocation.</summary>
    public static void Revise(Plan plan, Plan? old, Action<double>? progress = null, CancellationToken cancellation = default)
    {
        if (plan.Header.FirstAllocation != FirstAllocation.Ground)
        {
            return;
        }

        var parallel = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount };
        PlannedSatellite[] satellites = Prepare(plan, share => progress?.Invoke(WindowShare * share), parallel);
        if (old is not { Header.IsAllocatedByGround: true } || !KeptAllocation.TryRun(plan, old, satellites, cancellation))
        {
            AllocateAnew(plan, satellites, progress, parallel);
        }

        Store(plan, satellites);
    }

    private static void AllocateAnew(Plan plan, PlannedSatellite[] satellites, Action<double>? progress, ParallelOptions parallel)
    {
        CancellationToken cancellation = parallel.CancellationToken;
        CentralAuction.Run(plan, satellites, cancellation);
        if (plan.Header.Refine)
        {
            CentralRefinement.Run(plan, satellites, share => progress?.Invoke(double.Lerp(WindowShare, 1, share)), parallel);
        }

        EarlierPasses.Run(plan, satellites, cancellation);

        // The moves may have made room for a task that was left out.
        CentralAuction.Run(plan, satellites, cancellation);
    }

    private static PlannedSatellite[] Prepare(Plan plan, Action<double> progress, ParallelOptions parallel)
    {
        Limits limits = plan.SmallestLimits();
        var satellites = new PlannedSatellite[plan.Satellites.Length];
        int prepared = 0;
        Parallel.For(0, satellites.Length, parallel, index =>
        {
            satellites[index] = new PlannedSatellite(plan, index, limits);
            progress((double)Interlocked.Increment(ref prepared) / satellites.Length);
        });
        return satellites;
    }

    private static void Store(Plan plan, PlannedSatellite[] satellites)
    {
        foreach (ref PlanTask task in plan.Tasks)
        {
            task = task with { FirstOwner = PlanTask.NoOwner, FirstStartSeconds = 0 };
        }

        foreach (PlannedSatellite satellite in satellites)
        {
            // What is stored is what the satellite's own check leaves standing.
            satellite.Adopt(satellite.Schedule);
            foreach (Observation observation in satellite.Schedule)
            {
                ref PlanTask task = ref plan.Tasks[observation.Task];
                task = task with { FirstOwner = satellite.Index, FirstStartSeconds = observation.StartSeconds };
            }
        }
    }
}
