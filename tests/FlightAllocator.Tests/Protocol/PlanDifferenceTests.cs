using FlightAllocator.Client.Differences;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Protocol;

internal sealed class PlanDifferenceTests
{
    private static readonly Plan Large = LargePlans.Orbital(30, 4000);

    [TestCaseSource(nameof(Changes))]
    public void ADifferenceIsAsSmallAsItsChange(Func<Plan, Plan> change, int mostBytes)
    {
        byte[] difference = RoundTrip(PlanCodec.Encode(Large), PlanCodec.Encode(change(Large)));

        Assert.That(difference, Has.Length.AtMost(mostBytes));
    }

    [Test]
    public void APlanWithNothingInCommonGoesWhole() =>
        Assert.That(DifferenceMaker.Make(PlanCodec.Encode(Large), PlanCodec.Encode(Clusters.Planar(1, 500))), Is.Null);

    [Test]
    public void BytesThatAreNoPlanGiveNoDifference() => Seeds.Check(50, random =>
    {
        byte[] plan = PlanCodec.Encode(LargePlans.Orbital(2, 50));

        Assert.That(DifferenceMaker.Make(plan[..random.Below(plan.Length)], plan), Is.Null);
        Assert.That(DifferenceMaker.Make(plan, random.Bytes(300)), Is.Null);
    });

    [Test]
    public void AnyFewEditsAreRebuiltToTheByte() => Seeds.Check(150, random =>
    {
        (byte[] basePlan, byte[] plan) = RandomPair(random);

        Assert.That(RoundTrip(basePlan, plan), Has.Length.LessThan(plan.Length));
    });

    [Test]
    public void ADamagedDifferenceGivesThePlanOrNothing() => Seeds.Check(40, random =>
    {
        (byte[] basePlan, byte[] plan) = RandomPair(random);
        byte[] difference = RoundTrip(basePlan, plan);
        byte[] room = new byte[2 * plan.Length];
        uint id = PlanOffer.IdOf(plan);
        int refused = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            if (PlanDifference.TryRebuild(Damage(difference, random), basePlan, id, room, out ReadOnlySpan<byte> rebuilt))
            {
                Assert.That(rebuilt.SequenceEqual(plan), Is.True);
            }
            else
            {
                refused++;
            }
        }

        Assert.That(refused, Is.GreaterThan(100));
    });

    [Test]
    public void StepsMadeUpOfExtremeNumbersAreRefused() => Seeds.Check(3000, random =>
    {
        byte[] basePlan = [0x94, 1, 5, 4, 0xC4, 2, 0x12, 0xF4, 0xC0, 7];
        long Number() => random.Pick<long>([0, 0, 1, 1, 2, 4, 8, 9, 15, 16, 56, 57, 64, 65_535, 65_536, -1, int.MaxValue, 1L << 53, long.MinValue]);
        var writer = new PackWriter(new byte[300]);
        void WriteVarints(ref PackWriter to)
        {
            var numbers = new VarintWriter(new byte[40]);
            for (int count = 2 * random.Below(3); count > 0; count--)
            {
                numbers.Write(Number() & long.MaxValue);
            }

            to.WriteBytes(numbers.Written);
        }

        writer.WriteArray(3);
        writer.WriteIntegers([(int)DifferenceStep.Copy, 0, random.Chance(0.8) ? 1 : Number()]);
        writer.WriteArray(3);
        writer.Write((int)DifferenceStep.Rows);
        writer.Write(random.Chance(0.8) ? 4 : Number());
        WriteVarints(ref writer);
        writer.WriteArray(9);
        writer.Write((int)DifferenceStep.Column);
        writer.Write(random.Pick([0, 8, 9, Number()]));
        writer.WriteNumber(random.Pick([0, double.NaN, double.PositiveInfinity]));
        writer.WriteNumber(random.Pick([0, double.NaN, double.MinValue]));
        new ColumnForm(random.Below(17), Number(), (int)Number()).Write(ref writer);
        WriteVarints(ref writer);
        writer.WriteBytes(random.Bytes(random.Below(20)));

        Assert.That(PlanDifference.TryRebuild(writer.Written, basePlan, 0, new byte[random.Pick([0, 30, 9000])], out _), Is.False);
    });

    [Test]
    public void AnotherBaseOrTooLittleRoomIsRefused() => Seeds.Check(40, random =>
    {
        (byte[] basePlan, byte[] plan) = RandomPair(random);
        byte[] difference = RoundTrip(basePlan, plan);

        Assert.That(PlanDifference.TryRebuild(difference, RandomPair(random).Base, PlanOffer.IdOf(plan), new byte[2 * plan.Length], out _), Is.False);
        Assert.That(PlanDifference.TryRebuild(difference, basePlan, PlanOffer.IdOf(plan), new byte[random.Below(plan.Length)], out _), Is.False);
    });

    private static IEnumerable<TestCaseData> Changes()
    {
        static TestCaseData Case(string name, int mostBytes, Func<Plan, Plan> change) => new TestCaseData(change, mostBytes).SetArgDisplayNames(name);
        var outside = new PlanTask { LatitudeDegrees = -89.1234567, LongitudeDegrees = Math.PI, Value = 1000.5, DurationSeconds = 7, ReleaseSeconds = 60, DeadlineSeconds = 900 };

        yield return Case("only the revision", 70, plan => plan.With(tasks => tasks));
        yield return Case("a target first", 200, plan => plan.WithTargetAt(0));
        yield return Case("a target in the middle", 200, plan => plan.WithTargetAt(1777));
        yield return Case("a target last", 200, plan => plan.WithTargetAt(4000));
        yield return Case("a target outside every range", 260, plan => plan.WithTargetAt(1777, outside));
        yield return Case("ten targets removed", 220, plan => plan.With(tasks => tasks.Where((_, row) => row % 400 != 7)));
        yield return Case("forty values changed", 220, plan => plan.With(tasks => tasks.Select((task, row) => row % 100 == 7 ? task with { Value = 9 } : task)));
        yield return Case("a target moved", 130, plan => plan.With(tasks => tasks.Select((task, row) => row == 7 ? task with { LatitudeDegrees = 1 } : task)));
        yield return Case("the halves swapped", 200, plan => plan.With(tasks => [.. tasks[2000..], .. tasks[..2000]]));
        yield return Case("tomorrow, with fresh orbits", 900, plan => plan.ADayLater());
    }

    private static byte[] RoundTrip(byte[] basePlan, byte[] plan)
    {
        byte[]? difference = DifferenceMaker.Make(basePlan, plan);
        Assert.That(difference, Is.Not.Null);

        // The room is not blank, as a node's is not.
        byte[] room = [.. Enumerable.Repeat((byte)0xA5, 2 * plan.Length)];
        Assert.That(PlanDifference.TryRebuild(difference, basePlan, PlanOffer.IdOf(plan), room, out ReadOnlySpan<byte> rebuilt) && rebuilt.SequenceEqual(plan), Is.True);
        return difference;
    }

    /// <summary>Either may have cells that force any form on a column, blackouts, and an allocation.</summary>
    private static (byte[] Base, byte[] Plan) RandomPair(SeededRandom random)
    {
        Plan basePlan = Edit(LargePlans.Orbital(3 + random.Below(12), 100 + random.Below(100), random.NextWord()), random);
        return (PlanCodec.Encode(basePlan), PlanCodec.Encode(Edit(random.Chance(0.2) ? basePlan.ADayLater() : basePlan, random)));
    }

    private static Plan Edit(Plan plan, SeededRandom random)
    {
        double Cell() => random.Pick([0, 1, -90, 0.1, 1e-15, 123_456.789, random.NextDouble(), 9e15, 1e29]);
        List<PlanTask> tasks = [.. plan.Tasks];
        for (int edits = random.Below(8); edits > 0; edits--)
        {
            int row = random.Below(tasks.Count);
            PlanTask task = tasks[row];
            PlanTask[][] choices =
            [
                [], [task, task], [LargePlans.Target(random), task], [task with { Value = Cell() }], [task with { LatitudeDegrees = Cell() }],
                [task with { DeadlineSeconds = Cell(), DataMegabytes = Cell() }], [task with { FirstOwner = random.Below(3), FirstStartSeconds = random.Below(3600) }],
            ];
            tasks.RemoveAt(row);
            tasks.InsertRange(random.Chance(0.8) ? row : random.Below(tasks.Count), random.Pick<PlanTask[]>(choices));
        }

        Blackout[] blackouts = [.. plan.Blackouts, .. Enumerable.Range(0, random.Below(30)).Select(_ => new Blackout(random.Below(3), random.Below(900), 900 + random.Below(900)))];
        PlanHeader header = plan.Header with { Revision = plan.Header.Revision + 1, IsAfresh = random.Chance(0.2) };
        return new Plan(header, plan.Satellites[random.Below(2)..], [.. tasks], blackouts);
    }

    private static byte[] Damage(byte[] bytes, SeededRandom random)
    {
        int at = random.Below(bytes.Length);
        return random.Below(4) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. random.Bytes(1 + random.Below(4)), .. bytes[at..]],
            2 => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Below(8))), .. bytes[(at + 1)..]],
            _ => [.. bytes[..at], (byte)random.NextWord(), .. bytes[(at + 1)..]],
        };
    }
}
