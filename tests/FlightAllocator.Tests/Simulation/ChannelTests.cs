using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Simulation;

internal sealed class ChannelTests
{
    private static readonly byte[] Frame = new byte[120];

    [Test]
    public void AFrameArrivesAfterItsAirtimeAndTheDelay() =>
        Assert.That(Send(new() { DelayMilliseconds = 30 }, 1).Single().ArrivalMilliseconds, Is.EqualTo(100 + 30));

    [Test]
    public void EachFaultComesAsOftenAsItIsSet()
    {
        const int Frames = 20_000;

        Assert.That(Send(new() { Loss = 0.3 }, Frames), Has.Length.EqualTo(0.7 * Frames).Within(3).Percent);
        Assert.That(Send(new() { Duplication = 0.2 }, Frames), Has.Length.EqualTo(1.2 * Frames).Within(3).Percent);
        Assert.That(Send(new() { BitErrorRate = 1e-3 }, Frames).Sum(each => each.Frame.Sum(value => byte.PopCount(value))), Is.EqualTo(0.96 * Frames).Within(3).Percent);
        Assert.That(Send(new() { Reordering = 0.2 }, Frames).Select(each => each.ArrivalMilliseconds), Is.Not.Ordered);
    }

    [Test]
    public void FadesLoseFramesInRuns()
    {
        long[] arrivals = [.. Send(new() { BurstLoss = 0.25, BurstSeconds = 2 }, 50_000).Select(each => each.ArrivalMilliseconds)];
        long[] gaps = [.. arrivals.Zip(arrivals.Skip(1), (first, next) => next - first - 100).Where(gap => gap > 0)];

        Assert.That(arrivals, Has.Length.EqualTo(0.75 * 50_000).Within(5).Percent);
        Assert.That(gaps.Average(), Is.EqualTo(2000).Within(15).Percent);
    }

    [TestCase(true, 99, 2)]
    [TestCase(true, 100, 0)]
    [TestCase(false, 99, 0)]
    public void FramesFromSatellitesHiddenFromEachOtherCollideInTheMiddle(bool shared, long secondStart, int destroyed)
    {
        var channel = new Channel(3, new() { Shared = shared }, Topology.Line(3), new SeededRandom(1));

        Reception[] delivered = [.. channel.Transmit(0, Frame, 0), .. channel.Transmit(2, Frame, secondStart)];

        Assert.That(delivered.Count(each => !each.IsDestroyed), Is.EqualTo(2 - destroyed));
    }

    [Test]
    public void AHalfDuplexRadioHearsNothingWhileItSends()
    {
        var channel = new Channel(2, new() { Shared = true }, Topology.Full(2), new SeededRandom(1));

        Reception[] delivered = [.. channel.Transmit(0, Frame, 0), .. channel.Transmit(1, Frame, 50)];

        Assert.That(delivered.Count(each => !each.IsDestroyed), Is.Zero);
        Assert.That(channel.Collisions, Is.EqualTo(2));
    }

    [Test]
    public void OrbitLinksOpenAndCloseAsSatellitesMoveAndTheEarthBlocksThem()
    {
        MeanElements orbit = OrbitalScenes.Polar;
        PlanSatellite[] satellites =
        [
            new() { Orbit = orbit },
            new() { Orbit = orbit with { MeanAnomalyDegrees = orbit.MeanAnomalyDegrees + 10 } },
            new() { Orbit = orbit with { MeanAnomalyDegrees = orbit.MeanAnomalyDegrees + 90 } },
            new() { Orbit = orbit with { AscendingNodeDegrees = orbit.AscendingNodeDegrees + 90 } },
        ];
        var plan = new Plan(OrbitalScenes.Header(2), satellites, []);
        double ShareLinked(int other, double rangeKm)
        {
            var topology = new OrbitTopology(plan, plan.Header.StartUnixMilliseconds, rangeKm);
            return Enumerable.Range(0, 100).Average(minute => topology.Reaches(0, other, minute * Clusters.Minute) ? 1 : 0);
        }

        Assert.That((ShareLinked(1, 2000), ShareLinked(1, 1000), ShareLinked(2, 1e6)), Is.EqualTo((1.0, 0.0, 0.0)));
        Assert.That(ShareLinked(3, 1e6), Is.InRange(0.1, 0.6));
    }

    private static Reception[] Send(ChannelSettings settings, int frames)
    {
        var channel = new Channel(2, settings, Topology.Full(2), new SeededRandom(1));
        return [.. Enumerable.Range(0, frames).SelectMany(index => channel.Transmit(0, Frame, index * 100L))];
    }
}
