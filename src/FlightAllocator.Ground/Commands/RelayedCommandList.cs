using System.CommandLine;
using System.Globalization;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Ground.Send;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Ground.Commands;

/// <summary>`relayed`: the commands that `send --relay` has left with the cluster, and their acknowledgements.</summary>
internal sealed class RelayedCommandList(Terminal terminal, IStationLink? standIn)
{
    private readonly Argument<string?> _id = new("ID") { Description = "The id that `send --relay` printed. By default, all that the nodes hold.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _plan = PlanOption.Create("for its members' addresses and names");
    private readonly Option<bool> _json = JsonOutput.CreateOption();
    private readonly LinkOptions _link = new(standIn);

    public static Command Create(Terminal terminal, IStationLink? standIn = null) => new RelayedCommandList(terminal, standIn).Build();

    private static long StampOf(string id) =>
        long.TryParse(id, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out long stamp) && stamp is > 0 and <= Stamp.Max
            ? stamp
            : throw new BadInputException($"'{id}' is not the id of a relayed command, which is about 13 hexadecimal digits");

    private static object Json(RelayedState state) => new
    {
        state.Id,
        Command = state.Name,
        state.To,
        Sent = NodeTime.Of(Stamp.UnixMillisecondsOf(state.Entry.Stamp)),
        state.Expires,
        Expired = state.IsExpired,
        Nodes = state.Deliveries,
        Unreached = state.Silent.Members,
        UnknownMembers = state.Silent.Unknown,
    };

    private Command Build()
    {
        var command = new Command("relayed", "Show the commands that were sent with --relay, and who has acknowledged them. It sends none again.") { _id, _plan, _json };
        _link.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
        return command;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        long? wanted = parsed.GetValue(_id) is { } id ? StampOf(id) : null;
        NamedPlan? plan = _plan.Load(parsed, terminal);
        using Contact contact = _link.Open(parsed, cancellation, plan);
        Station station = contact.Station;
        var read = Contact.ReadEach(contact.Nodes(), node => (station.ReadRelays(node, wanted ?? 0).Entries, Status: station.ReadStatus(node)), terminal.Warn);
        if (read.Count == 0)
        {
            throw new CommandFailedException("no node in view has told of its relayed commands");
        }

        Roster roster = Roster.Of(station, read.Select(each => (each.Node, each.Value.Status)), plan);
        RelayedState[] states = [.. RelayedState.Merge(read.SelectMany(each => each.Value.Entries).Where(entry => entry.Stamp == (wanted ?? entry.Stamp)), roster)];
        if (parsed.GetValue(_json))
        {
            terminal.WriteJson(new { Commands = states.Select(Json) });
        }

        var printer = new DeliveryPrinter(terminal, plan, parsed.GetValue(_json));
        return wanted is { } stamp ? ShowOne(states.FirstOrDefault(), stamp, printer) : ShowAll(states, plan, printer, parsed.GetValue(_json));
    }

    private static int ShowOne(RelayedState? state, long stamp, DeliveryPrinter printer)
    {
        if (state is null)
        {
            throw new CommandFailedException($"no node in view holds the command {RelayedState.IdOf(stamp)}: it has not reached them, or has made room for later ones");
        }

        state.Answers.ToList().ForEach(answer => printer.Write(state.Name, answer));
        printer.WriteSilence(state);
        return state.IsAccepted ? ExitCode.Done : ExitCode.Failed;
    }

    /// <summary>Only what is still awaited is a failure here, or one old refusal would fail every later pass.</summary>
    private int ShowAll(RelayedState[] states, NamedPlan? plan, DeliveryPrinter printer, bool json)
    {
        var table = new TextTable("id", "sent", "command", "to", "expires", "accepted", "refused", "no answer");
        foreach (RelayedState state in states)
        {
            string Name(int node) => ClusterResult.NameOf(plan, node);
            string[] unknown = state.Silent.Unknown > 0 ? [$"{state.Silent.Unknown} unknown"] : [];
            table.Add(
                state.Id,
                NodeTime.Text(Stamp.UnixMillisecondsOf(state.Entry.Stamp)),
                state.Name,
                state.To is { } addressee ? Name(addressee) : "all",
                state.IsExpired ? "expired" : $"in {state.Entry.LeftSeconds / 3600.0:0.0#} h",
                string.Join(", ", state.Answers.Where(each => each.Accepted).Select(each => Name(each.Address) + (each.Task is { } task ? $" (task {task})" : ""))),
                string.Join(", ", state.Answers.Where(each => !each.Accepted).Select(each => $"{Name(each.Address)} ({each.Outcome})")),
                string.Join(", ", state.Silent.Members.Select(Name).Concat(unknown)));
        }

        if (!json)
        {
            table.WriteTo(terminal);
        }

        RelayedState[] awaited = [.. states.Where(state => !state.IsExpired && !state.Silent.IsEmpty)];
        Array.ForEach(awaited, printer.WriteSilence);
        return awaited.Length == 0 ? ExitCode.Done : ExitCode.Failed;
    }
}
