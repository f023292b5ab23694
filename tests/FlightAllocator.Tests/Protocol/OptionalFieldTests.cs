using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Protocol;

/// <summary>Version 2 of the plan.</summary>
internal sealed class OptionalFieldTests
{
    private const byte Array = 0x90;
    private const byte MinusOne = 0xff;

    private static readonly Limits Small = new() { Satellites = 4, Tasks = 8, Blackouts = 1 };

    private static byte[] Sample => File.ReadAllBytes(TestFiles.InRepository("tests/fixtures/v2/mission.plan"));

    private static IEnumerable<TestCaseData> Endings()
    {
        static TestCaseData Case(string name, byte[] ending, PlanFault fault, int detail = 0) =>
            new TestCaseData(ending, new PlanVerdict(fault, detail)).SetArgDisplayNames(name);

        yield return Case("a range", [Array + 2, 1, 100], PlanFault.None);
        yield return Case("unknown advice", [Array + 4, MinusOne, Array + 2, 7, 7, 1, 100], PlanFault.None);
        yield return Case("an unknown field to obey", [Array + 4, 1, 100, 99, Array + 2, 7, 7], PlanFault.UnknownField, 99);
        yield return Case("a key twice", [Array + 4, 1, 100, 1, 100], PlanFault.Malformed);
        yield return Case("falling keys", [Array + 4, 2, 1, 1, 100], PlanFault.Malformed);
        yield return Case("key 0", [Array + 2, 0, 100], PlanFault.Malformed);
        yield return Case("a key with no value", [Array + 1, 1], PlanFault.Malformed);
        yield return Case("half an owner", [Array + 6, 1, 100, 2, 1, 3, 0xca, 0x3f, 0, 0, 0], PlanFault.Malformed);
        yield return Case("a third place to allocate", [Array + 4, 1, 100, 2, 2], PlanFault.BadHeader);
    }

    [TestCaseSource(nameof(Endings))]
    public void AFieldIsObeyedSkippedOrRefused(byte[] ending, PlanVerdict expected)
    {
        byte[] first = PlanCodec.Encode(Bare(1, 1));
        byte[] second = [(byte)(first[0] + 1), 2, .. first[2..], .. ending];

        Assert.That(PlanCodec.Decode(second, Small, new Plan(Small)), Is.EqualTo(expected));
    }

    [Test]
    public void APlanIsVersion2OnlyIfItUsesAField()
    {
        Plan plan = Bare(1, 1);
        byte[] without = PlanCodec.Encode(plan);
        plan.Header = plan.Header with { CrosslinkRangeKm = 100 };

        Assert.That(without[1], Is.EqualTo(1));
        Assert.That(PlanCodec.Encode(plan), Is.EqualTo((byte[])[(byte)(without[0] + 1), 2, .. without[2..], Array + 2, 1, 100]));
    }

    [Test]
    public void TheStoredSampleMeansWhatItDid()
    {
        Plan plan = PlanFile.Decode(Sample).Plan;

        Assert.That(PlanOffer.IdOf(PlanFile.FlightBytes(plan)), Is.EqualTo(938_175_860u));
        Assert.That((plan.Header.CrosslinkRangeKm, plan.Header.FirstAllocation), Is.EqualTo((2500.5, FirstAllocation.Ground)));
        Assert.That(plan.Tasks.ToArray().Select(task => (task.FirstOwner, task.FirstStartSeconds)), Is.EqualTo([(0, 647.5), (0, 1167.5), (1, 2115.0), (PlanTask.NoOwner, 0.0)]));
    }

    [Test]
    public void DecodingAllocatesNothingAndLeavesNothingOfTheLastPlan()
    {
        byte[] second = PlanFile.FlightBytes(PlanFile.Decode(Sample).Plan);
        Plan bare = Bare(2, 4);
        byte[] first = PlanCodec.Encode(bare);
        var plan = new Plan(Small);

        long before = GC.GetAllocatedBytesForCurrentThread();
        bool areAccepted = PlanCodec.Decode(second, Small, plan).IsAccepted && PlanCodec.Decode(first, Small, plan).IsAccepted;
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.That((areAccepted, allocated), Is.EqualTo((true, 0L)));
        Assert.That(plan.Header, Is.EqualTo(bare.Header));
        Assert.That(plan.Tasks.ToArray(), Is.EqualTo(bare.Tasks.ToArray()));
    }

    [Test]
    public void EveryTruncationIsRefusedAndNoDamageGetsPastTheValidator()
    {
        byte[] bytes = PlanFile.FlightBytes(PlanFile.Decode(Sample).Plan);
        var plan = new Plan(Small);
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            byte[] damaged = [.. bytes];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));

            Assert.That(PlanCodec.Decode(bytes.AsSpan(0, bit / 8), Small, plan).Fault, Is.EqualTo(PlanFault.Malformed));
            Assert.That(!PlanCodec.Decode(damaged, Small, plan).IsAccepted || PlanValidator.Validate(plan, Small).IsAccepted, Is.True);
        }
    }

    [Test]
    public void TheWidestOwnersAndStartsFitTheRoomKeptForThem()
    {
        Plan plan = Bare(Limits.Largest.Satellites, 4096);
        plan.Header = plan.Header with { DurationSeconds = Limits.Largest.Hours * 3600, TimeStepSeconds = PlanValidator.MinTimeStepSeconds, AddedTasksPerSatellite = 1 };
        int bareBytes = PlanCodec.Encode(plan).Length;
        plan.Header = plan.Header with { CrosslinkRangeKm = Math.PI, FirstAllocation = FirstAllocation.Ground };
        for (int index = 0; index < plan.Satellites.Length; index++)
        {
            double steps = 1 + (index * (plan.Header.StepsTo(plan.Header.DurationSeconds) - 2) / (plan.Satellites.Length - 1));
            plan.Tasks[index] = new() { FirstOwner = index, FirstStartSeconds = Math.Floor(steps) * plan.Header.TimeStepSeconds };
        }

        byte[] bytes = PlanCodec.Encode(plan);
        var decoded = new Plan(plan.SmallestLimits());

        Assert.That(bytes.Length - bareBytes, Is.InRange(4096 * 42 / 8, OptionalFields.MaxBytes(new(1024, 4096, 0))));
        Assert.That(PlanCodec.Decode(bytes, plan.SmallestLimits(), decoded).Fault, Is.EqualTo(PlanFault.None));
        Assert.That(decoded.Tasks.SequenceEqual(plan.Tasks), Is.True);
    }

    private static Plan Bare(int satellites, int tasks) => new(
        new PlanHeader { DurationSeconds = 3600 },
        [.. Enumerable.Range(1, satellites).Select(address => new PlanSatellite { Address = address, Orbit = new MeanElements { RevolutionsPerDay = 15 } })],
        [.. Enumerable.Repeat(new PlanTask(), tasks)]);
}
