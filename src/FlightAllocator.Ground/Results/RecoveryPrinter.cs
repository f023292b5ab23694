using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>How a node's last run ended, and why it is in safe mode.</summary>
internal static class RecoveryPrinter
{
    public static object? LastExitJson(RecoveryStatus? recovery) => recovery is { History.LastExit: { Reason: not ExitReason.Unknown } exit } ? ToJson(exit) : null;

    public static object? SafeModeJson(RecoveryStatus? recovery) => recovery is not { SetAside: not SetAside.Nothing } safe ? null : new
    {
        SetAside = StateText.Key(safe.SetAside),
        Plan = safe.PlanId == 0 ? null : $"{safe.PlanId:x8}",
        Cause = ToJson(safe.Cause),
    };

    public static string LastExitCell(RecoveryStatus? recovery) => recovery is { History.LastExit.Reason: not ExitReason.Unknown and var reason } ? StateText.Of(reason) : "-";

    /// <summary>What the tables have no room for. Most nodes have nothing to say.</summary>
    public static IEnumerable<string> Explain(string node, RecoveryStatus? recovery)
    {
        if (recovery is { History: { LastExit.IsCrash: true } history })
        {
            yield return $"{node} crashed, which made {history.Crashes} in a row: {Describe(history.LastExit)}.";
        }

        if (recovery is { SetAside: not SetAside.Nothing } safe)
        {
            string plan = safe.PlanId == 0 ? "" : $" on plan {safe.PlanId:x8}";
            yield return $"{node} is in safe mode, with {safe.SetAside.Describe()} set aside, after repeated crashes{plan}: {Describe(safe.Cause)}.";
            yield return safe.SetAside == SetAside.Plan
                ? "  Uplink another plan, or the same one to try it again."
                : "  It hears only the ground. Send it any hold, sensor faults, blackouts and elements again, and uplink a plan to it directly.";
        }
    }

    private static object ToJson(in ExitNote exit) => new
    {
        Reason = StateText.Key(exit.Reason),
        Time = exit.UnixMilliseconds == 0 ? null : NodeTime.Of(exit.UnixMilliseconds),
        Detail = exit.Detail.IsEmpty ? null : exit.DetailText,
    };

    private static string Describe(in ExitNote exit)
    {
        string time = exit.UnixMilliseconds == 0 ? "" : $" at {NodeTime.Text(exit.UnixMilliseconds)}";
        string detail = exit.Detail.IsEmpty ? "" : $" ({PlainText.Of(exit.DetailText)})";
        return ExitNote.Describe(exit.Reason) + time + detail;
    }
}
