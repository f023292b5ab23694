using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Service.Storage;

namespace FlightAllocator.Service.Hosting;

/// <summary>Keeps the <see cref="RunRecord"/> of this run. Any thread may use it, but never within a cycle, since it waits for the disk.</summary>
internal sealed class RunKeeper(IDisk disk, WallClock clock)
{
    private readonly Lock _gate = new();
    private RunRecord? _present;

    /// <summary>For systemd's ExecStopPost, which knows of the ends that a process cannot note itself.</summary>
    /// <param name="result">Its SERVICE_RESULT.</param>
    /// <param name="status">Its EXIT_STATUS: a signal's name, or an exit code.</param>
    public static void NoteFromOutside(IDisk disk, WallClock clock, string result, string status)
    {
        ExitReason reason = result switch
        {
            // On a slow disk, a process that is told to stop may end before its own note is stored.
            "success" => ExitReason.Stopped,
            "watchdog" or "timeout" => ExitReason.Watchdog,
            "oom-kill" => ExitReason.OutOfMemory,
            _ => ExitReason.Killed,
        };
        if (RunRecord.Load(disk) is { End.Reason: ExitReason.Unknown } run && run.BootId.AsSpan().SequenceEqual(ComputerBoot.Read().Id))
        {
            (run with { End = ExitNote.Of(reason, clock.UnixMilliseconds, $"{result} {status}".Trim()) }).Save(disk);
        }
    }

    /// <summary>It comes before anything stored is taken up, so that a crash in doing that is counted.</summary>
    public RunHistory Begin(ComputerBoot boot)
    {
        RunHistory history = RunRecord.Load(disk)?.HistoryAt(boot) ?? default;
        lock (_gate)
        {
            _present = new RunRecord(boot.Id, history.Crashes);
            _present.Save(disk);
        }

        if (history.Crashes > 0)
        {
            Task.Delay(SafeMode.SteadyMilliseconds).ContinueWith(_ => NoteSteady(), TaskScheduler.Default);
        }

        return history;
    }

    public void NoteSteady() => Change(run => run with { Crashes = 0 });

    public void End(ExitReason reason, string detail = "") => Change(run => run with { End = ExitNote.Of(reason, clock.UnixMilliseconds, detail) });

    public void End(Exception error) => End(error is OutOfMemoryException ? ExitReason.OutOfMemory : ExitReason.Exception, Summarise(error));

    /// <summary>The type, the first of our own methods that is more than a check, and the message.</summary>
    private static string Summarise(Exception error)
    {
        string[] frames = (error.StackTrace ?? "").Split('\n');
        string frame = frames.FirstOrDefault(line => line.Contains("FlightAllocator.", StringComparison.Ordinal) && !line.Contains(".Invariant.", StringComparison.Ordinal)) ?? "";
        string method = string.Join('.', frame.Split('(')[0].Split('.').TakeLast(2));
        return $"{error.GetType().Name}{(method.Length > 0 ? $" in {method}" : "")}: {error.Message}";
    }

    /// <summary>The first end that is noted stands.</summary>
    private void Change(Func<RunRecord, RunRecord> change)
    {
        lock (_gate)
        {
            if (_present is { End.Reason: ExitReason.Unknown })
            {
                _present = change(_present);
                _present.Save(disk);
            }
        }
    }
}
