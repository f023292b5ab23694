using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Client;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Bench.Tests.Cluster;

/// <summary>The real service, with strace making its system calls fail.</summary>
[Parallelizable]
internal sealed class DiskFaultTests : LoneService
{
    private const string Strace = "/usr/bin/strace";

    /// <summary>The calls that save the two copies of one record, in order. Each comes with how many of the copies it leaves as they were.</summary>
    private static readonly (string Call, int Count, int OldCopies)[] Steps =
    [
        ("pwrite64", 1, 2), ("fsync", 1, 2), ("/^rename", 1, 2), ("fsync", 2, 1),
        ("pwrite64", 2, 1), ("fsync", 3, 1), ("/^rename", 2, 1), ("fsync", 4, 0),
    ];

    [Test]
    public async Task WithEachWriteFlushAndRenameFailingInTurnNoGoodCopyIsLostAndTheAlertIsRaised()
    {
        if (!File.Exists(Strace))
        {
            Assert.Ignore("Needs strace.");
        }

        using (ServiceProcess first = Start())
        {
            Assert.That(Ground().Command(1, Opcode.Hold).Outcome, Is.EqualTo(Outcome.Accepted));
        }

        foreach ((string call, int count, int oldCopies) in Steps)
        {
            byte[][] before = ReadCopies();

            // A stop that could not be noted looks like a crash.
            File.Delete(Folder.PathOf("state/run"));

            // strace counts for each thread, and the saving thread's first record is the state. Every later call fails too, so the files stay as that left them.
            string[] strace = [Strace, "-f", "--seccomp-bpf", "-qq", "-o", "/dev/null", "-e", $"trace={call}", "-e", $"inject={call}:error=EIO:when={count}+"];
            using ServiceProcess service = Start(wrapper: strace);
            AwaitLog("Storage cannot be written");
            byte[][] after = ReadCopies();
            NodeAlerts alerts = Ground().ReadStatus(1).Summary.Alerts;
            service.CloseInput();
            await ExitOf(service);

            string step = $"{call} {count}";
            Assert.That(alerts, Is.EqualTo(NodeAlerts.Held | NodeAlerts.StorageFailing), step);
            Assert.That(after.Zip(before).Count(copy => copy.First.SequenceEqual(copy.Second)), Is.EqualTo(oldCopies), step);
            Assert.That(after.Select(copy => RecordFormat.Open(RecordKind.State, copy, out _, out _)), Is.All.EqualTo(SealFault.None), step);
        }
    }

    private byte[][] ReadCopies() => [File.ReadAllBytes(Folder.PathOf("state/state.0")), File.ReadAllBytes(Folder.PathOf("state/state.1"))];
}
