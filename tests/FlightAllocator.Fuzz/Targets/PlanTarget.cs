using FlightAllocator.Client;
using FlightAllocator.Client.Differences;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Fuzz.Rig;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;

namespace FlightAllocator.Fuzz.Targets;

/// <summary>A flight plan or, if the first byte is odd, a difference. A plan that passes its checks is uplinked and flown into its first minutes.</summary>
internal sealed class PlanTarget : IFuzzTarget
{
    private const long FlightMilliseconds = 200_000;

    private readonly Lazy<byte[]> _base = new(() => PlanCodec.Encode(Scene.Plan(kind: 1)));

    public IEnumerable<byte[]> Seeds()
    {
        Plan planar = PlanarMissions.Uniform(2, 5, 3, new SeededRandom(1));
        Plan detailed = Scene.Plan(kind: 0);
        detailed.Header = detailed.Header with { Refine = true, IsAfresh = true, TimeStepSeconds = 0.5 };
        detailed.Tasks[1] = detailed.Tasks[1] with { DecayPerSecond = 0.999, ReleaseSeconds = 20, DeadlineSeconds = 700, MinSunElevationDegrees = -80, Sensors = 2, AltitudeMeters = 300 };
        foreach (Plan plan in (Plan[])[Scene.Plan(kind: 0), Scene.Plan(kind: 1), planar, detailed])
        {
            byte[] bytes = PlanCodec.Encode(plan);
            yield return [0, .. bytes];
            if (DifferenceMaker.Make(_base.Value, bytes) is { } difference)
            {
                yield return [1, .. difference];
            }
        }
    }

    public void Run(byte[] input)
    {
        if (input is not [var first, .. var bytes])
        {
            return;
        }

        if ((first & 1) == 1)
        {
            byte[] held = _base.Value;
            Coverage.Counted(() => PlanDifference.TryRebuild(bytes, held, planId: 0, new byte[PlanCodec.MaxBytes(Scene.Limits)], out _));
            return;
        }

        var plan = new Plan(Scene.Limits);
        PlanVerdict verdict = default;
        Coverage.Counted(() => verdict = PlanCodec.Decode(bytes, Scene.Limits, plan));
        if (verdict.IsAccepted && bytes.Length <= PlanCodec.MaxBytes(Scene.Limits))
        {
            Fly(plan, bytes);
        }
    }

    private static void Fly(Plan plan, byte[] bytes)
    {
        // The ground cannot sign before 1970.
        long lead = plan.Header.StartUnixMilliseconds == 0 ? 150_000 : Math.Min(150_000, plan.Header.StartUnixMilliseconds - 1);
        var cluster = new SimulatedCluster(plan, Scene.Settings with { HasPayloads = false, LeadMilliseconds = lead });
        Coverage.Counted(() =>
        {
            IReadOnlyList<UplinkResult> results = new PlanUplink(cluster.Station, bytes).Run([.. cluster.Satellites.Select(satellite => satellite.Address)]);
            BrokenPromiseException.ThrowIf(results.Select(result => result.Problem).FirstOrDefault(problem => problem is not null));
            cluster.RunFor(FlightMilliseconds);
        });
        Examination.ReadEveryReport(cluster);
        Examination.Reboot(cluster);
        Examination.Agree(cluster, () => true);
    }
}
