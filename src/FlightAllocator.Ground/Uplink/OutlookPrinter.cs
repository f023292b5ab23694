using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Uplink;

/// <summary>Tells the operator what a plan will keep and lose, and how it goes up.</summary>
internal static class OutlookPrinter
{
    /// <param name="nodes">Those that have this outlook.</param>
    public static void Print(Terminal terminal, IReadOnlyList<int> nodes, Outlook outlook, int planBytes)
    {
        terminal.WriteLine($"On {(nodes.Count == 1 ? "node" : "nodes")} {string.Join(", ", nodes)}, {Headline(outlook)}.");
        foreach ((string label, string? text) in Lines(outlook, planBytes).Where(line => line.Text is not null))
        {
            terminal.WriteLine($"  {label,-10}{text}");
        }
    }

    public static object ToJson(Outlook outlook) => new
    {
        outlook.Kind,
        From = Hex(outlook.RunningId),
        OldRelease = outlook.IsFirstRelease,
        Refusal = outlook.Verdict.IsAccepted ? null : PlanFaultText.Describe(outlook.Verdict),
        Tasks = ToJson(outlook.Running),
        outlook.Kept,
        outlook.Lost,
        outlook.Running?.LeftOut,
        WaitingPlan = outlook.WaitingId == 0 ? null : new { Plan = Hex(outlook.WaitingId), Fate = outlook.WaitingFate, Tasks = ToJson(outlook.Waiting) },
        Difference = outlook.Base is not { } held ? null : new { Base = Hex(held.OldId), Bytes = held.Difference?.Bytes.Length },
    };

    private static object? ToJson(PlanComparison? comparison) =>
        comparison is null ? null : new { Shared = comparison.Tasks.Count, New = comparison.NewTasks, Gone = comparison.Tasks.Gone.Count, comparison.GoneNames };

    private static string? Hex(uint id) => id == 0 ? null : $"{id:x8}";

    private static string Headline(Outlook outlook) => outlook.Kind switch
    {
        _ when !outlook.Verdict.IsAccepted => $"expect a refusal: {PlanFaultText.Describe(outlook.Verdict)}",
        ChangeKind.None => "this plan is already aboard",
        ChangeKind.First => "this is the first plan",
        ChangeKind.Revision => $"this is a revision of plan {outlook.RunningId:x8}",
        ChangeKind.Afresh => $"this is a revision of plan {outlook.RunningId:x8}, to be flown afresh",
        ChangeKind.Next => $"this is the next plan, not a revision of {outlook.RunningId:x8}, and observes its targets anew",
        _ => $"plan {outlook.RunningId:x8} runs, and is not at hand to compare with; give its file with --base",
    };

    private static (string Label, string? Text)[] Lines(Outlook outlook, int planBytes)
    {
        if (outlook.Kind == ChangeKind.None || !outlook.Verdict.IsAccepted)
        {
            return [];
        }

        return
        [
            ("Release", outlook.IsFirstRelease ? "the old one, which keeps nothing of the tasks and takes no difference" : null),
            ("Tasks", outlook.Running?.DescribeTasks()),
            ("Kept", List(outlook.Kept, outlook.Kind)),
            ("Lost", DescribeLost(outlook)),
            ("Numbers", RenumbersAddedTasks(outlook) ? "any added tasks get new ones; see schedule --added" : null),
            ("Left out", outlook.Running?.LeftOut is [_, ..] names ? PlainText.Few(names) : null),
            ("Waiting", outlook.WaitingId == 0 ? null : DescribeWaiting(outlook)),
            ("Uplink", DescribeUplink(outlook.Base, planBytes)),
        ];
    }

    private static bool RenumbersAddedTasks(Outlook outlook) =>
        outlook.Kept?.Contains(Known.AddedTasks) == true && (outlook.Kind == ChangeKind.Next || outlook.Running?.MovesAddedTasks == true);

    private static string? List(Known[]? known, ChangeKind kind) => known is null ? null : string.Join(", ", known.Select(each => each.Describe(kind)));

    private static string? DescribeLost(Outlook outlook) => outlook.Lost switch
    {
        [] when outlook.Running?.Tasks.Gone.Count > 0 => "what is known of the tasks that are gone",
        [] => "nothing",
        var lost => List(lost, outlook.Kind),
    };

    private static string DescribeWaiting(Outlook outlook) => outlook.WaitingFate switch
    {
        WaitingFate.Stays => $"plan {outlook.WaitingId:x8} goes on waiting",
        WaitingFate.Replaced => $"plan {outlook.WaitingId:x8} is replaced; of its tasks, {outlook.Waiting?.DescribeTasks()}",
        _ => $"plan {outlook.WaitingId:x8} may be replaced; without both plans at hand, that cannot be told",
    };

    private static string DescribeUplink(PlanComparison? held, int planBytes) => held?.Difference is { } difference
        ? $"the difference from plan {held.OldId:x8}: {difference.Bytes.Length:N0} bytes in place of {planBytes:N0}"
        : $"the whole plan: {planBytes:N0} bytes";
}
