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
