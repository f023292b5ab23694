using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Send;

/// <summary>How one run of `send` ended.</summary>
/// <param name="Unreached">Those that it was meant for and that gave no answer.</param>
internal sealed record Sending(IReadOnlyList<Delivery> Deliveries, Roster Unreached, bool IsAccepted)
{
    /// <summary>For the JSON, the commands that were left with the cluster.</summary>
    public IReadOnlyList<object> Relayed { get; init; } = [];
}

/// <summary>Sends a command to the nodes in view, and finds out whom that leaves out.</summary>
internal sealed class DirectSending(CommandSpec spec, Contact contact, NamedPlan? plan, CommandSender sender, DeliveryPrinter printer, Terminal terminal)
{
    /// <param name="all">Every member must be reached.</param>
    public Sending Run(bool all)
    {
        IReadOnlyList<int> inView = contact.Nodes();
        var deliveries = new List<Delivery>();
        foreach (int node in inView.Where(node => contact.Named.Count > 0 || sender.Concerns(node)))
        {
            deliveries.Add(sender.SendTo(contact.Station, node));
            printer.Write(spec.Name, deliveries[^1]);
        }

        if (deliveries.Count == 0)
        {
            throw new CommandFailedException("only that satellite itself answers, and it cannot release itself");
        }

        bool isForTheCluster = all || (contact.Named.Count == 0 && !Audiences.Spreads(spec.Opcode));
        bool isKnown = true;
        Roster absent = isForTheCluster ? FindAbsent(inView, all, out isKnown) : new Roster([]);
        Roster unreached = absent with { Members = [.. deliveries.Where(each => each.Outcome is null).Select(each => each.Address).Union(absent.Members).Order()] };
        if (all)
        {
            deliveries.AddRange(absent.Members.Select(node => new Delivery(node, null, null, $"node {node} was not reached")));
        }

        bool isWhole = absent.IsEmpty && isKnown;
        return new Sending(deliveries, unreached, deliveries.TrueForAll(each => each.Accepted) && (isWhole || !all));
    }

    /// <param name="isKnown">False if the nodes fell silent before any had told who the members are.</param>
    private Roster FindAbsent(IReadOnlyList<int> inView, bool all, out bool isKnown)
    {
        List<(int Node, StatusReport Status)> statuses = Contact.ReadEach(inView, contact.Station.ReadStatus, terminal.Warn);
        var roster = Roster.Of(contact.Station, statuses, plan);
        Roster absent = roster.Without(inView.Concat(roster.Members.Where(member => !sender.Concerns(member))));
        isKnown = !roster.IsEmpty || statuses.Count == inView.Count;
        if (!isKnown)
        {
            terminal.Note($"{(all ? "error" : "warning")}: the members could not be read, so some may not have been reached; give --plan");
        }
        else if (roster.IsEmpty && all)
        {
            terminal.Warn(DeliveryPrinter.NoRoster);
        }
        else if (!absent.IsEmpty)
        {
            terminal.Note($"{(all ? "error" : "warning")}: {spec.Name} did not reach {absent.Describe(plan)}; --relay carries it over the crosslinks");
        }

        return absent;
    }
}
