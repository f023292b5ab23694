using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Send;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Ground.Commands;

/// <summary>One subcommand of `send`, made from an entry of the dictionary.</summary>
internal sealed class SendCommand(CommandSpec spec, Terminal terminal, IStationLink? standIn)
{
    private readonly Audience _audience = Audiences.Of(spec.Opcode);
    private readonly ArgumentOption[] _arguments = [.. spec.Arguments.Select(argument => new ArgumentOption(argument))];
    private readonly ElementsFile? _elements = spec.Opcode == Opcode.SetElements ? new() : null;
    private readonly Option<bool> _all = new("--all") { Description = "Send it to every node that answers." };
    private readonly Option<bool> _json = JsonOutput.CreateOption();
    private readonly LinkOptions _link = new(standIn, Audiences.Of(spec.Opcode).Describe());
    private readonly Option<string> _plan = spec.Opcode == Opcode.WithdrawPlan
        ? new("--plan") { Description = "The plan to withdraw, or its mission; by default the waiting one.", HelpName = "PLAN" }
        : PlanOption.Create("for the names in it" + (spec.Arguments.Any(argument => argument.Kind == ArgumentKind.Plan) ? ". A node refuses the command if it runs another" : ""));

    public static Command Create(Terminal terminal, IStationLink? standIn = null)
    {
        var send = new Command("send", "Send a command to nodes, and show their answers.");
        foreach (CommandSpec spec in CommandDictionary.All.Where(spec => !spec.IsInternal))
        {
            send.Subcommands.Add(new SendCommand(spec, terminal, standIn).Build());
        }

        return send;
    }

    private Command Build()
    {
        var command = new Command(spec.Name, spec.Description);
        foreach (ArgumentOption argument in _arguments.Where(argument => argument.Spec.Kind != ArgumentKind.Plan))
        {
            argument.Option.Required = argument.Spec.Default is null && _elements is null;
            argument.Option.Description += argument.Spec.Name == "release" ? " With --half-life-h, the default is now by the node's clock." : "";
            command.Options.Add(argument.Option);
        }

        Option?[] options = [_elements?.From, _elements?.Match, _plan, _audience == Audience.Chosen ? _all : null, _json];
        options.OfType<Option>().ToList().ForEach(command.Options.Add);
        _link.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
        return command;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        NamedPlan? plan = _plan.Load(parsed, terminal);
        int[] named = _link.Named(parsed, plan);
        CheckAudience(named.Length, _audience == Audience.Chosen && parsed.GetValue(_all));
        var sender = new CommandSender(spec, ReadArguments(parsed, plan, named), plan, terminal);
        using Contact contact = _link.Open(parsed, cancellation, plan);
        var deliveries = new List<Delivery>();
        foreach (int node in contact.Nodes().Where(node => named.Length > 0 || sender.Concerns(node)))
        {
            deliveries.Add(sender.SendTo(contact.Station, node));
            Print(deliveries[^1], plan, parsed.GetValue(_json));
        }

        if (parsed.GetValue(_json))
        {
            terminal.WriteJson(new { Command = spec.Name, Nodes = deliveries });
        }

        return deliveries.Count == 0 ? throw new CommandFailedException("only that satellite itself answers, and it cannot release itself")
            : deliveries.All(delivery => delivery.Accepted) ? ExitCode.Done : ExitCode.Failed;
    }

    private void CheckAudience(int named, bool all)
    {
        if (_audience == Audience.One && named != 1)
        {
            throw new BadInputException($"{spec.Name} goes to exactly one node; name it with --node");
        }

        if (_audience == Audience.Chosen && all == (named > 0))
        {
            throw new BadInputException(all ? "--node and --all exclude each other" : $"{spec.Name} changes each satellite that gets it; name them with --node, or give --all");
        }
    }

    private double?[] ReadArguments(ParseResult parsed, NamedPlan? plan, int[] named)
    {
        double?[] given = [.. _arguments.Select(argument => argument.Spec.Kind == ArgumentKind.Plan ? null : argument.Read(parsed, plan))];
        if (_elements?.Read(parsed, plan, named[0], terminal) is { } elements)
        {
            return given.Any(value => value is not null) ? throw new BadInputException("give the elements as options or with --from, not both") : [.. elements.Cast<double?>()];
        }

        string[] missing = [.. _arguments.Where((argument, index) => (given[index] ?? argument.Spec.Default) is null).Select(argument => argument.Option.Name)];
        return missing.Length > 0 ? throw new BadInputException($"{spec.Name} needs --from FILE, or else {string.Join(", ", missing)}") : given;
    }

    private void Print(Delivery delivery, NamedPlan? plan, bool json)
    {
        if (!delivery.Accepted)
        {
            terminal.Note($"error: {delivery.Problem}");
        }
        else if (!json)
        {
            terminal.WriteLine($"{plan.Label(delivery.Address)} accepted {spec.Name}{(delivery.Task is { } task ? $": it is task {task}" : "")}.");
        }
    }
}
