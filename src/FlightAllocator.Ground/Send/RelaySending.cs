using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Send;

/// <summary>Hands a command to the satellites in view, to be relayed, and follows it.</summary>
internal sealed class RelaySending(CommandSpec spec, Contact contact, RelayTerms terms, NamedPlan? plan, CommandSender sender, DeliveryPrinter printer, Terminal terminal)
{
    private const int PollMilliseconds = 2000;

    private readonly List<(int Node, StatusReport Status)> _carriers = [];
    private readonly List<RelayEntry> _known = [];
    private RelayContext _context;
    private Roster _roster = new([]);

    private Station Station => contact.Station;

    private IReadOnlyList<RelayedState> States => [.. RelayedState.Merge(_known, _roster)];

    /// <summary>The satellite to ask for what the command lacks: one with a plan and a trusted clock, if there is any.</summary>
    private int Guide => _carriers.MinBy(each => (each.Status.Summary.State == NodeState.NoPlan, each.Status.Summary.Alerts.HasFlag(NodeAlerts.ClockUntrusted))).Node;

    /// <summary>Each node that is named gets a command of its own.</summary>
    public Sending Run()
    {
        Survey();
        WarnOfStrangers();
        double[] arguments = sender.CompleteForRelay(Station, Guide);
        var unsent = new List<Delivery>();
        foreach (int addressee in contact.Named.DefaultIfEmpty(RelayedCommand.Everyone))
        {
            if (Send(addressee, arguments) is { } problem)
            {
                unsent.Add(addressee == RelayedCommand.Everyone ? throw new CommandFailedException(problem) : new Delivery(addressee, null, null, $"to node {addressee}, {problem}"));
                printer.Write(spec.Name, unsent[^1]);
            }
        }

        Follow();
        IReadOnlyList<RelayedState> states = States;
        states.ToList().ForEach(printer.WriteSilence);
        var unreached = new Roster([.. states.SelectMany(state => state.Silent.Members), .. unsent.Select(each => each.Address)], states.Sum(state => state.Silent.Unknown));
        return new Sending([.. states.SelectMany(state => state.Deliveries), .. unsent], unreached, IsAccepted: unsent.Count == 0 && states.All(state => state.IsAccepted))
        {
            Relayed = [.. states.Select(state => new { state.Id, state.To, state.Expires })],
        };
    }

    /// <summary>Finds the satellites in view that relay.</summary>
    private void Survey()
    {
        foreach (int node in terms.Via.Count > 0 ? terms.Via : Station.FindNodes())
        {
            try
            {
                RelayReport held = Station.ReadRelays(node, Stamp.Max);
                StatusReport status = Station.ReadStatus(node);
                long trusted = status.Summary.Alerts.HasFlag(NodeAlerts.ClockUntrusted) ? 0 : status.Summary.UnixMilliseconds;
                _context = new(Math.Max(_context.Latest, held.Latest), Math.Max(_context.LatestCarried, held.LatestCarried), Math.Max(_context.UnixMilliseconds, trusted));
                _carriers.Add((node, status));
            }
            catch (NodeException failure)
            {
                terminal.Warn(failure.Message);
            }
        }

        _roster = _carriers.Count > 0 ? Roster.Of(Station, _carriers, plan) : throw new CommandFailedException("no node in view can relay, so nothing was sent");
    }

    /// <summary>A node that is in no plan runs a relayed command too, so this is no error.</summary>
    private void WarnOfStrangers()
    {
        bool areAllKnown = _roster is { IsEmpty: false, Unknown: 0 };
        foreach (int node in areAllKnown ? contact.Named.Except(_roster.Members) : [])
        {
            terminal.Warn($"node {node} is not a member of the plan");
        }
    }

    /// <summary>Returns why no satellite took it, or null if one has, or may have.</summary>
    private string? Send(int addressee, double[] arguments)
    {
        var parcel = new RelayParcel(Station, _context, addressee, terms.LifetimeSeconds, spec.Opcode, arguments);
        string[] refusals = [.. _carriers.Select(carrier => Hand(parcel, carrier.Node)).OfType<string>()];
        if (refusals.Length == _carriers.Count)
        {
            return $"nothing was relayed: {string.Join("; ", refusals)}";
        }

        Array.ForEach(refusals, terminal.Warn);
        _context = _context with { Latest = parcel.Stamp };
        _known.Add(new RelayEntry(parcel.Stamp, terms.LifetimeSeconds, parcel.Command, arguments, []));
        terminal.Note($"Relaying it as {RelayedState.IdOf(parcel.Stamp)}, to {(addressee == RelayedCommand.Everyone ? "all" : plan.Mention(addressee))}.");
        return null;
    }

    /// <summary>Until all have answered, the wait is over, or no carrier is left in view. Each answer is reported once.</summary>
    private void Follow()
    {
        var reported = new HashSet<int>();
        long end = Station.Link.NowMilliseconds + (long)(1000 * terms.WaitSeconds);
        while (_known.Count > 0)
        {
            _carriers.RemoveAll(carrier => !TryPoll(carrier.Node));
            States.SelectMany(state => state.Answers).Where(answer => reported.Add(answer.Address)).ToList().ForEach(answer => printer.Write(spec.Name, answer));
            if (States.All(state => state.IsAnswered) || _carriers.Count == 0 || Station.Link.NowMilliseconds >= end)
            {
                return;
            }

            Station.WaitUntil(Math.Min(end, Station.Link.NowMilliseconds + PollMilliseconds));
        }
    }

    /// <summary>Returns the node's refusal. Silence is none, since the command may have arrived.</summary>
    private string? Hand(RelayParcel parcel, int node)
    {
        try
        {
            return parcel.HandTo(node) switch
            {
                Outcome.Accepted => null,
                Outcome.NoRoom => $"node {node}'s table of relayed commands is full; each keeps its place until it is answered or expires, and `flightalloc relayed` lists them",
                var refusal => $"node {node} refused to relay it: {refusal.Describe()}",
            };
        }
        catch (NodeException silence)
        {
            terminal.Warn($"node {node} may not have got it: {silence.Message}");
            return null;
        }
    }

    private bool TryPoll(int node)
    {
        try
        {
            IEnumerable<RelayEntry> read = Station.ReadRelays(node, _known[0].Stamp).Entries.Where(entry => _known.Exists(own => own.Stamp == entry.Stamp));
            RelayEntry[] merged = [.. RelayedState.Merge(_known.Concat(read), _roster).Select(state => state.Entry)];
            _known.Clear();
            _known.AddRange(merged);
            return true;
        }
        catch (NodeException silence)
        {
            terminal.Warn(silence.Message);
            return false;
        }
    }
}
