using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Service.Storage;

/// <summary>The file by which one run of the service tells the next how it ended: <c>[the computer's boot, crashes in a row before it, its end]</c>.</summary>
/// <param name="End">Its reason is unknown while the run goes on, and stays so if it ends without a word.</param>
internal sealed record RunRecord(byte[] BootId, int Crashes, ExitNote End = default)
{
    public const string FileName = "run";

    /// <summary>A save may be under way, or hung, in the usual draft.</summary>
    private const string DraftName = "run.draft";
    private const int Version = 1;
    private const int Fields = 3;

    private static ReadOnlySpan<byte> Format => "flightalloc-run"u8;

    /// <summary>Null if there is none, or it is damaged.</summary>
    public static RunRecord? Load(IDisk disk)
    {
        bool isSound = SealedRecord.Open(disk.Read(FileName), Format, Version, out PackReader reader, out _) == SealFault.None;
        var record = new RunRecord(reader.ReadBytes().ToArray(), reader.ReadInt32(int.MaxValue - 1), ExitNote.Read(ref reader));
        return isSound && !reader.Failed ? record : null;
    }

    /// <summary>What the next run makes of it. A loss of power neither counts as a crash nor ends a run of them.</summary>
    public RunHistory HistoryAt(in ComputerBoot boot)
    {
        ExitNote exit = End.Reason != ExitReason.Unknown ? End : new ExitNote(SilentEndAt(boot));
        return new RunHistory(exit, exit.Reason == ExitReason.Stopped ? 0 : Crashes + (exit.IsCrash ? 1 : 0));
    }

    public void Save(IDisk disk)
    {
        var writer = new PackWriter(new byte[64 + BootId.Length + ExitNote.MaxBytes]);
        int start = SealedRecord.Begin(ref writer, Format, Version, Fields);
        writer.WriteBytes(BootId);
        writer.Write(Crashes);
        End.Write(ref writer);
        SealedRecord.Seal(writer.Written, start);
        if (disk.WriteAndSync(DraftName, writer.Written))
        {
            disk.RenameAndSync(DraftName, FileName);
        }
    }

    private ExitReason SilentEndAt(in ComputerBoot boot)
    {
        if (boot.Id.AsSpan().SequenceEqual(BootId))
        {
            return ExitReason.Killed;
        }

        return boot.IsByWatchdog ? ExitReason.Watchdog : ExitReason.PowerLost;
    }
}
