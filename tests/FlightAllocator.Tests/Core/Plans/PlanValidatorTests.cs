using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Tests.Core.Plans;

internal sealed class PlanValidatorTests
{
    private static readonly MeanElements LowOrbit = new() { RevolutionsPerDay = 15, InclinationDegrees = 97 };

    private static IEnumerable<TestCaseData> Spoiled()
    {
        static TestCaseData Case(string name, Action<Plan> spoil, PlanFault fault, int detail) =>
            new TestCaseData(spoil, new PlanVerdict(fault, detail)).SetArgDisplayNames(name);

        yield return Case("nothing wrong", _ => { }, PlanFault.None, 0);
        yield return Case("no duration", p => p.Header = p.Header with { DurationSeconds = 0 }, PlanFault.BadHeader, 0);
        yield return Case("no satellite", p => p.Resize(0, 2, 0), PlanFault.BadHeader, 0);
        yield return Case("49 hours", p => p.Header = p.Header with { DurationSeconds = 49 * 3600 }, PlanFault.TooLong, 48);
        yield return Case("NaN value", p => p.Tasks[1] = new() { Value = double.NaN }, PlanFault.BadTask, 1);
        yield return Case("growing value", p => p.Tasks[1] = new() { DecayPerSecond = 1.01 }, PlanFault.BadTask, 1);
        yield return Case("past the pole", p => p.Tasks[0] = new() { LatitudeDegrees = 90.1 }, PlanFault.BadTask, 0);
        yield return Case("same address", p => p.Satellites[1] = p.Satellites[0], PlanFault.RepeatedAddress, 1);
        yield return Case("big bundle", p => p.Satellites[1] = p.Satellites[1] with { BundleLimit = 257 }, PlanFault.BundleTooLarge, 256);
        yield return Case("cannot turn", p => p.Satellites[1] = p.Satellites[1] with { SlewRateDegreesPerSecond = 0 }, PlanFault.BadSatellite, 1);
        yield return Case("225 minutes", p => p.Satellites[1] = p.Satellites[1] with { Orbit = LowOrbit with { RevolutionsPerDay = 6.4 } }, PlanFault.DeepSpaceOrbit, 1);
        yield return Case("open orbit", p => p.Satellites[0] = p.Satellites[0] with { Orbit = LowOrbit with { Eccentricity = 1 } }, PlanFault.BadOrbit, 0);
        yield return Case("stray blackout", p => p.Blackouts[0] = new(2, 0, 1), PlanFault.BadBlackout, 0);
        yield return Case("endless range", p => p.Header = p.Header with { CrosslinkRangeKm = double.PositiveInfinity }, PlanFault.BadHeader, 0);
        yield return Case("NaN range", p => p.Header = p.Header with { CrosslinkRangeKm = double.NaN }, PlanFault.BadHeader, 0);
        yield return Case("range on a plane", p => p.Header = p.Header with { Model = RouteModel.Planar, CrosslinkRangeKm = 1 }, PlanFault.BadHeader, 0);
        yield return Case("ground with no range", p => p.Header = p.Header with { FirstAllocation = FirstAllocation.Ground }, PlanFault.BadHeader, 0);
        yield return Case("owner though on board", p => p.Tasks[1] = new() { FirstOwner = 0 }, PlanFault.BadFirstAllocation, 1);
        yield return Case("a task each", p => Give(p, owner: 1, start: 60), PlanFault.None, 0);
        yield return Case("stray owner", p => Give(p, owner: 2, start: 60), PlanFault.BadFirstAllocation, 1);
        yield return Case("negative owner", p => Give(p, owner: -2, start: 60), PlanFault.BadFirstAllocation, 1);
        yield return Case("start with no owner", p => Give(p, PlanTask.NoOwner, start: 60), PlanFault.BadFirstAllocation, 1);
        yield return Case("start before the plan", p => Give(p, owner: 1, start: -1), PlanFault.BadFirstAllocation, 1);
        yield return Case("start after the plan", p => Give(p, owner: 1, start: 3601), PlanFault.BadFirstAllocation, 1);
        yield return Case("start between steps", p => Give(p, owner: 1, start: 60.5), PlanFault.BadFirstAllocation, 1);
        yield return Case("over the bundle limit", p => Give(p, owner: 0, start: 60), PlanFault.FirstBundleTooLarge, 0);
    }

    /// <summary>Gives the first task to the first satellite, and the second as asked.</summary>
    private static void Give(Plan plan, int owner, double start)
    {
        plan.Header = plan.Header with { CrosslinkRangeKm = 2000, FirstAllocation = FirstAllocation.Ground };
        plan.Tasks[0] = new() { FirstOwner = 0 };
        plan.Tasks[1] = new() { FirstOwner = owner, FirstStartSeconds = start };
    }

    [TestCaseSource(nameof(Spoiled))]
    public void NamesTheFaultAndItsRow(Action<Plan> spoil, PlanVerdict expected)
    {
        var plan = new Plan(
            new() { DurationSeconds = 3600 },
            [new() { Address = 1, Orbit = LowOrbit }, new() { Address = 2, Orbit = LowOrbit }],
            [new(), new()],
            [new(1, 0, 60)]);
        spoil(plan);

        Assert.That(PlanValidator.Validate(plan, Limits.Default), Is.EqualTo(expected));
    }
}
