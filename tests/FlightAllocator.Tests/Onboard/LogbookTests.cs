using FlightAllocator.Client;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

internal sealed class LogbookTests
{
    [Test]
    public void APowerCutAtAnyStepLeavesEachCyclesOutcomesInOnceOrNotAtAll([Values(20, Logbook.Capacity + 20)] int before)
    {
        var start = new LoneNode();
        start.Add(0, before);
        int cuts = 0;
        for (bool wasCut = true; wasCut; cuts++)
        {
            var node = new LoneNode(disk: start.Disk.Clone());
            node.Disk.StepsBeforeCut = cuts;
            int stored = before;
            int tried = before;

            // Within a segment, over one's end, and over two.
            foreach (int count in (int[])[1, 15, 70])
            {
                if (node.Satellite.Node is not null)
                {
                    node.Add(tried, count);
                    tried += count;
                    stored = node.Disk.IsCut ? stored : tried;
                }
            }

            wasCut = node.Disk.IsCut;
            node.Reboot();
            int[] held = node.Held();

            Assert.That(held[^1] + 1, Is.AnyOf(stored, tried), $"cut at {cuts}");
            Assert.That(held.SequenceEqual(Enumerable.Range(held[0], held.Length)), Is.True, $"cut at {cuts}");
            Assert.That(held[0], Is.AtMost(Math.Max(0, tried - 4060)), $"cut at {cuts}");
        }

        Assert.That(cuts, Is.GreaterThan(3 * 8));
    }

    [Test]
    public void ItIsReadInBatchesOverTheSmallestPacketsAndAllocatesNothing()
    {
        var node = new LoneNode(new() { Channel = new() { MaxPayloadBytes = 64 } });
        node.Add(0, 100);

        LogbookReport[] batches = [.. node.Cluster.Station.ReadLogbook(1, first: 11)];

        Assert.That(batches, Has.Length.GreaterThan(2));
        Assert.That(batches.SelectMany(batch => batch.Entries).Select(entry => entry.Outcome), Is.EqualTo(Enumerable.Range(10, 90).Select(LoneNode.OutcomeOf)));
        Assert.That(node.Satellite.AllocatedBytes, Is.Zero);
    }

    [Test]
    public void AFullRingKeepsItsFilesAndSaysWhereItNowBegins()
    {
        var node = new LoneNode();
        node.Add(0, 4000);
        node.Add(4000, 1000);
        node.Reboot();

        LogbookReport batch = node.Cluster.Station.ReadLogbookBatch(1, first: 5);

        Assert.That((batch.Oldest, batch.From, batch.End), Is.EqualTo((928L, 928L, 5002L)));
        Assert.That(node.Held().SequenceEqual(Enumerable.Range(927, 5000 - 927)), Is.True);
        Assert.That(node.Disk.Files.Keys.Count(name => name.StartsWith("logbook.", StringComparison.Ordinal)), Is.EqualTo(Logbook.Segments));
    }

    /// <summary>Gives the figures in docs/record.md. The state of a node without a plan is little but the logbook's part.</summary>
    [Test]
    public void AnEntryCostsLittleFlashAndAirtime()
    {
        const int Entries = 10 * Logbook.SegmentEntries;
        var node = new LoneNode();
        long before = node.Disk.WrittenBytes;
        long states = 0;
        for (int task = 1000; task < 1000 + Entries; task++)
        {
            node.Add(task, 1);
            states += node.Disk.Files["state.0"].Length;
        }

        long onAir = 0;
        node.Cluster.GroundLink.Carried += frame => onAir += frame.Length;
        long written = node.Disk.WrittenBytes - before;
        node.Read();
        int segment = node.Disk.Files["logbook.001"].Length;
        TestContext.Out.WriteLine($"Bytes: {written / Entries} written and {onAir / Entries} on air for each entry; {segment} in a segment; {states / Entries} in the mean state");

        Assert.That(written / Entries, Is.LessThan(1600));
        Assert.That(onAir / Entries, Is.LessThan(60));
    }

    [Test]
    public void ASegmentThatIsDamagedMissingOrMisplacedCostsOnlyItsEntries([Values("flipped", "missing", "misplaced")] string how)
    {
        var node = new LoneNode();
        node.Add(0, 100);
        node.Disk.Files["logbook.001"][^9] ^= 4;
        if (how == "missing")
        {
            node.Disk.Files.Remove("logbook.001");
        }
        else if (how == "misplaced")
        {
            node.Disk.Files["logbook.001"] = node.Disk.Files["logbook.002"];
        }

        node.Reboot();

        Assert.That(node.Read().Index().Where(each => each.Item.Kind == EntryKind.Damaged).Select(each => each.Index), Is.EqualTo(Enumerable.Range(32, 32)));
        Assert.That(node.Held(), Has.Length.EqualTo(68));
        Assert.That(node.ReadEvents(EventCode.LogbookDamaged).Single().First, Is.EqualTo(32));
    }

    [Test]
    public void WithTheStateLostItKeepsItsSegmentsAndUsesNoNumberAgain()
    {
        var node = new LoneNode();
        node.Add(0, 70);
        LogbookReport before = node.Cluster.Station.ReadLogbookBatch(1);
        Array.Clear(node.Disk.Files["state.0"]);
        Array.Clear(node.Disk.Files["state.1"]);

        node.Reboot();

        Assert.That(node.Cluster.Station.ReadLogbookBatch(1).Id, Is.EqualTo(before.Id));
        Assert.That(node.Held(), Is.EqualTo(Enumerable.Range(0, 63)));
        Assert.That(node.Read(64).TakeWhile(entry => entry.Kind == EntryKind.Damaged).Count(), Is.EqualTo(32));
    }

    [Test]
    public void AWipedDiskBeginsALogbookWithAnotherId()
    {
        var node = new LoneNode();
        uint id = node.Cluster.Station.ReadLogbookBatch(1).Id;
        node.Reboot();
        Assert.That(node.Cluster.Station.ReadLogbookBatch(1).Id, Is.EqualTo(id));

        node.Satellite.Disk = new SimulatedDisk();
        node.Reboot();

        Assert.That(node.Cluster.Station.ReadLogbookBatch(1), Has.Property("Id").Not.EqualTo(id).And.Property("End").EqualTo(1));
    }

    [Test]
    public void NothingIsServedUntilAFailingDiskHasStoredIt([Values(100, 5000)] int count)
    {
        var node = new LoneNode();
        node.Disk.IsFailing = true;
        node.Add(0, 50);
        node.Add(50, count - 50);

        LogbookReport batch = node.Cluster.Station.ReadLogbookBatch(1);
        Assert.That((batch.End, batch.Unstored), Is.EqualTo((1L, count + 1L)), "with one warning of the disk");

        node.Disk.IsFailing = false;
        node.Cluster.RunFor(Clusters.Minute);
        node.Cycle();
        Assert.That(node.Cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.None));
        int[] held = node.Held();
        node.Reboot();

        Assert.That(held, Has.Length.AtLeast(Math.Min(count, 4060)));
        Assert.That(node.Held().SequenceEqual(held), Is.True);
    }

    [Test]
    public void SegmentsThatCannotBeWrittenRideInTheStateAndHoldNothingUp()
    {
        var node = new LoneNode();
        node.Disk.FailsAt = (name, _) => name.StartsWith("logbook", StringComparison.Ordinal);
        for (int task = 0; task < 100; task++)
        {
            node.Logbook.Add(LoneNode.OutcomeOf(task));
            node.Cycle();
        }

        Assert.That(node.Disk.Files.Keys, Has.None.StartWith("logbook"));
        node.Disk.FailsAt = (_, _) => false;
        node.Reboot();
        Assert.That(node.Disk.Files.Keys, Has.Exactly(3).StartWith("logbook"));
        node.Reboot();

        Assert.That(node.Held(), Is.EqualTo(Enumerable.Range(0, 100)));
    }

    [Test]
    public void AStormOfWarningsTakesABurstAndThenAnEntryAnHourThatCountsThem()
    {
        var node = new LoneNode();
        for (int minute = 0; minute < 100; minute++)
        {
            node.Cluster.Station.Command(1, Opcode.CancelTask, 0);
            node.Cluster.RunFor(Clusters.Minute);
        }

        node.Cluster.RunFor(Clusters.Hour);
        NodeEvent[] entered = node.ReadEvents(EventCode.CommandRejected);

        Assert.That(entered, Has.Length.EqualTo(EventRecorder.Burst + 2));
        Assert.That(entered.Sum(raised => 1 + raised.Suppressed), Is.EqualTo(100));
    }

    [Test]
    public void ALoopOfRebootsIsThrottledAndCountedToo()
    {
        var node = new LoneNode();
        for (int boot = 1; boot < 30; boot++)
        {
            node.Reboot();
        }

        Assert.That(node.Logbook.End, Is.EqualTo(EventRecorder.Burst));
        node.Cluster.RunFor(Clusters.Hour + Clusters.Minute);

        Assert.That(node.ReadEvents(EventCode.Started).Sum(raised => 1 + raised.Suppressed), Is.EqualTo(30));
    }

    [Test]
    public void AnEntryOfALaterReleaseIsPassedOverAndABatchThatContradictsItselfIsRefused()
    {
        static LogbookReport? Read(long oldest, long end, long from)
        {
            var writer = new PackWriter(new byte[200]);
            writer.WriteArray(LogbookReport.Fields);
            foreach (long field in (long[])[7, oldest, end, 0, from])
            {
                writer.Write(field);
            }

            writer.WriteArray(2);
            writer.WriteIntegers([9, 1, 2]);
            LogbookEntry.Of(LoneNode.OutcomeOf(3)).Write(ref writer);
            return LogbookReport.Read(writer.Written);
        }

        Assert.That(Read(0, 9, 4)!.Entries, Is.EqualTo([new LogbookEntry(EntryKind.Unknown), LogbookEntry.Of(LoneNode.OutcomeOf(3))]));
        Assert.That((LogbookReport?[])[Read(5, 9, 4), Read(0, 5, 4), Read(0, long.MaxValue, 4)], Is.All.Null);
    }
}
