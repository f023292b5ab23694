using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Simulation.Campaign;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Protocol;

internal sealed class PlanFormatTests
{
    private static readonly Limits Small = new() { Satellites = 16, Tasks = 64, Blackouts = 4 };

    [Test]
    public void EveryNumberComesBackExactly() => Seeds.Check(200, random =>
    {
        Plan plan = RandomMissions.Any(random);
        foreach (ref PlanTask task in plan.Tasks)
        {
            task = task with { DeadlineSeconds = random.Pick([double.PositiveInfinity, 12.5, 86_400]), AltitudeMeters = random.Between(-400, 9000) };
        }

        var decoded = new Plan(Small);

        Assert.That(PlanCodec.Decode(PlanCodec.Encode(plan), Small, decoded).Fault, Is.EqualTo(PlanFault.None));
        Assert.That(decoded.Header, Is.EqualTo(plan.Header));
        Assert.That(decoded.Satellites.ToArray(), Is.EqualTo(plan.Satellites.ToArray()));
        Assert.That(decoded.Tasks.ToArray(), Is.EqualTo(plan.Tasks.ToArray()));
        Assert.That(decoded.Blackouts.ToArray(), Is.EqualTo(plan.Blackouts.ToArray()));
    });

    [Test]
    public void TheFormatCarriesTwoHundredSatellitesAndFiftyThousandTasks()
    {
        Plan plan = Clusters.Planar(200, 50_000);
        var decoded = new Plan(plan.SmallestLimits());

        Assert.That(PlanCodec.Decode(PlanCodec.Encode(plan), plan.SmallestLimits(), decoded).Fault, Is.EqualTo(PlanFault.None));
        Assert.That(decoded.Tasks.SequenceEqual(plan.Tasks), Is.True);
    }

    [Test]
    public void DamagedBytesGiveAVerdictAndEveryTruncationIsRefused() => Seeds.Check(20, random =>
    {
        byte[] bytes = PlanCodec.Encode(RandomMissions.Any(random));
        var decoded = new Plan(Small);
        for (int at = 0; at < bytes.Length; at++)
        {
            byte[] damaged = [.. bytes];
            damaged[at] = (byte)random.NextWord();

            Assert.That(PlanCodec.Decode(bytes.AsSpan(0, at), Small, decoded).Fault, Is.EqualTo(PlanFault.Malformed));
            Assert.That(!PlanCodec.Decode(damaged, Small, decoded).IsAccepted || PlanValidator.Validate(decoded, Small).IsAccepted, Is.True);
        }
    });

    [Test]
    public void TrailingFieldsAreSkippedAndALaterVersionIsRefused()
    {
        byte[] bytes = PlanCodec.Encode(Clusters.Planar());
        byte[] extended = [(byte)(bytes[0] + 1), .. bytes[1..], 0x81, 0xa1, (byte)'x', 0x92, 0xc0, 0xc3];
        byte[] later = [bytes[0], PlanCodec.Version + 1, .. bytes[2..]];

        Assert.That(PlanCodec.Decode(extended, Small, new Plan(Small)).Fault, Is.EqualTo(PlanFault.None));
        Assert.That(PlanCodec.Decode(later, Small, new Plan(Small)).Fault, Is.EqualTo(PlanFault.UnknownVersion));
    }

    [Test]
    public void APlanFileKeepsItsNamesAndNoticesAnyFlippedBit()
    {
        byte[] file = PlanFile.Encode(new NamedPlan("tour", Clusters.Planar(2, 2), ["a", "ß"], ["<b>", "東京"], ["optical"]));

        NamedPlan named = PlanFile.Decode(file);

        Assert.That(string.Join('|', [named.Name, .. named.SatelliteNames, .. named.TaskNames, .. named.SensorNames]), Is.EqualTo("tour|a|ß|<b>|東京|optical"));
        for (int bit = 0; bit < file.Length * 8; bit++)
        {
            byte[] damaged = [.. file];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Throws<InvalidDataException>(() => PlanFile.Decode(damaged), $"bit {bit}");
        }
    }
}
