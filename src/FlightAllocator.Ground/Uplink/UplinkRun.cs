using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Uplink;

/// <summary>One run of `uplink`: it asks how the nodes stand, says what the plan will do to them, sends it, and checks on them.</summary>
internal sealed class UplinkRun(Terminal terminal, Station station, NamedPlan named, PlanShelf shelf, bool json)
{
    private readonly PlanUplink _uplink = new(station, PlanFile.FlightBytes(named.Plan));
    private readonly Dictionary<int, Outlook> _outlooks = [];

    /// <summary>The nodes that did not answer when they were asked how they stand.</summary>
    private readonly Dictionary<int, UplinkResult> _silent = [];

    /// <summary>True if every node has the plan or, in a dry run, is expected to take it.</summary>
    public bool Run(IReadOnlyList<int> nodes, bool isDryRun)
    {
        Survey(nodes);
        Foretell(isDryRun);
        Dictionary<int, UplinkResult> reached = (isDryRun ? Pretend(nodes) : Send(nodes)).ToDictionary(result => result.Node);
        UplinkResult[] results = [.. nodes.Select(node => _silent.GetValueOrDefault(node) ?? reached[node])];
        Print(results, isDryRun);
        Roster.WarnOfRelay(terminal, named, nodes);
        return results.All(result => result.Problem is null);
    }

    private void Survey(IReadOnlyList<int> nodes)
    {
        var forecaster = new Forecaster(named.Plan, _uplink.Offer, shelf);
        foreach (int node in nodes)
        {
            try
            {
                _outlooks[node] = forecaster.For(node, station.ReadStatus(node).Summary);
            }
            catch (NodeException silence) when (silence.IsSilence)
            {
                _silent[node] = new UplinkResult(node, silence.Message);
            }
            catch (NodeException unreadable)
            {
                terminal.Warn($"what node {node} will keep is not known, and it gets the whole plan: {unreadable.Message}");
            }
        }
    }

    private void Foretell(bool isDryRun)
    {
        foreach (IGrouping<Outlook, int> alike in _outlooks.GroupBy(entry => entry.Value, entry => entry.Key))
        {
            bool isNews = isDryRun || alike.Key.Kind is not (ChangeKind.First or ChangeKind.None);
            if (isNews && !json)
            {
                OutlookPrinter.Print(terminal, [.. alike], alike.Key, _uplink.Offer.Length);
            }
        }

        foreach (PlanComparison held in _outlooks.Values.Select(outlook => outlook.Base).OfType<PlanComparison>().Distinct())
        {
            if (held.BytesWithOldAllocation() is int bytes)
            {
                terminal.Note(
                    $"hint: most of the difference from plan {held.OldId:x8} is a new allocation; `plan build --revises {shelf.PathOf(held.OldId) ?? "OLD"}` "
                    + $"keeps the old one, for about {bytes:N0} bytes");
            }
        }
    }

    private IEnumerable<UplinkResult> Pretend(IReadOnlyList<int> nodes) => nodes.Select(node => _outlooks.GetValueOrDefault(node) switch
    {
        { Verdict: { IsAccepted: false } verdict } => new UplinkResult(node, $"node {node} would refuse the plan: {PlanFaultText.Describe(verdict)}", verdict),
        var outlook => new UplinkResult(node, null) { IsWaiting = outlook?.WaitingId == _uplink.PlanId },
    });

    private IReadOnlyList<UplinkResult> Send(IReadOnlyList<int> nodes)
    {
        // The copy is made first, since the pass may end after a node has the plan.
        shelf.Keep(named);
        int[] answering = [.. nodes.Except(_silent.Keys)];
        IReadOnlyList<UplinkResult> results = terminal.WithProgress(
            "Uplinking",
            report => _uplink.Run(answering, done => report(done), node => _outlooks.GetValueOrDefault(node)?.Base?.Difference));
        foreach (UplinkResult result in results.Where(result => result.Problem is null && named.Plan.Header.Model == RouteModel.Orbital))
        {
            CheckOn(result.Node);
        }

        return results;
    }

    private void CheckOn(int node)
    {
        try
        {
            NodeStatus status = station.ReadStatus(node).Summary;
            CheckWaitingPlan(node, status);
            CheckClock(node, status);
        }
        catch (NodeException silence)
        {
            terminal.Warn($"node {node} has the plan, but its clock could not be checked: {silence.Message}");
        }
    }

    private void CheckWaitingPlan(int node, in NodeStatus status)
    {
        if (_outlooks.GetValueOrDefault(node) is not { WaitingId: not 0 } outlook)
        {
            return;
        }

        WaitingFate fate = outlook.WaitingId == status.NextPlanId || outlook.WaitingId == status.PlanId ? WaitingFate.Stays : WaitingFate.Replaced;
        if (fate == WaitingFate.Replaced && outlook.WaitingFate != fate)
        {
            terminal.Warn($"node {node} no longer holds plan {outlook.WaitingId:x8}, which was waiting");
        }

        _outlooks[node] = outlook with { WaitingFate = fate };
    }

    private void CheckClock(int node, in NodeStatus status)
    {
        PlanHeader header = named.Plan.Header;
        DateTimeOffset end = UtcTime.At(header, header.DurationSeconds);
        string clock = NodeTime.Text(status.UnixMilliseconds);
        if (status.UnixMilliseconds >= end.ToUnixTimeMilliseconds())
        {
            terminal.Warn($"the plan ended at {UtcTime.FormatSeconds(end)}, and node {node}'s clock reads {clock}, so it will observe nothing");
        }
        else if (status.Alerts.HasFlag(NodeAlerts.ClockUntrusted))
        {
            terminal.Warn($"node {node} does not trust its clock, which reads {clock}, and commits nothing until it does");
        }
    }

    private void Print(UplinkResult[] results, bool isDryRun)
    {
        if (json)
        {
            terminal.WriteJson(new
            {
                Plan = $"{_uplink.PlanId:x8}",
                PlanBytes = _uplink.Offer.Length,
                _uplink.SentBytes,
                LinkBytes = station.SentBytes,
                DryRun = isDryRun,
                Nodes = results.Select(result => ToJson(result, isDryRun)),
            });
        }

        foreach (UplinkResult result in results)
        {
            Print(result, isQuiet: json || isDryRun);
        }

        if (isDryRun && !json)
        {
            terminal.WriteLine("Nothing was sent.");
        }
    }

    private void Print(UplinkResult result, bool isQuiet)
    {
        if (result.DifferenceProblem is not null)
        {
            terminal.Warn($"{result.DifferenceProblem}, so the whole plan was sent");
        }

        if (result.Problem is not null)
        {
            terminal.Note($"error: {result.Problem}");
        }
        else if (!isQuiet)
        {
            terminal.WriteLine(result.IsWaiting ? $"Node {result.Node} holds plan {_uplink.PlanId:x8} until shortly before its start." : $"Node {result.Node} runs plan {_uplink.PlanId:x8}.");
        }
    }

    private object ToJson(UplinkResult result, bool isDryRun)
    {
        Outlook? outlook = _outlooks.GetValueOrDefault(result.Node);
        return new
        {
            Address = result.Node,
            Running = isDryRun ? outlook?.RunningId == _uplink.PlanId : result is { Problem: null, IsWaiting: false },
            Waiting = result.IsWaiting,
            result.Problem,
            result.DifferenceProblem,
            Change = outlook is null ? null : OutlookPrinter.ToJson(outlook),
        };
    }
}
