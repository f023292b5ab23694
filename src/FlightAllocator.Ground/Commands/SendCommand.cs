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
    private readonly Option<bool> _all = new("--all") { Description = "Send it to every member of the cluster. Those that are not reached are named, and the exit code is 1." };
    private readonly Option<bool> _json = JsonOutput.CreateOption();
    private readonly RelayOptions _relay = new(spec.Opcode);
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

        Option?[] options = [_elements?.From, _elements?.Match, _plan, _audience != Audience.One ? _all : null, _json];
        options.OfType<Option>().ToList().ForEach(command.Options.Add);
        _relay.AddTo(command);
        _link.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
        return command;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        NamedPlan? plan = _plan.Load(parsed, terminal);
        int[] named = _link.Named(parsed, plan);
        bool all = _audience != Audience.One && parsed.GetValue(_all);
        CheckAudience(named.Length, all);
        RelayTerms? relay = _relay.Read(parsed, plan);
        var sender = new CommandSender(spec, ReadArguments(parsed, plan, named), plan, terminal);
        var printer = new DeliveryPrinter(terminal, plan, parsed.GetValue(_json));
        using Contact contact = _link.Open(parsed, cancellation, plan);
        Sending sending = relay is null
            ? new DirectSending(spec, contact, plan, sender, printer, terminal).Run(all)
            : new RelaySending(spec, contact, relay, plan, sender, printer, terminal).Run();
        if (parsed.GetValue(_json))
        {
            terminal.WriteJson(new { Command = spec.Name, Nodes = sending.Deliveries, Unreached = sending.Unreached.Members, UnknownMembers = sending.Unreached.Unknown, sending.Relayed });
        }

        return sending.IsAccepted ? ExitCode.Done : ExitCode.Failed;
    }

    private void CheckAudience(int named, bool all)
    {
        if (_audience == Audience.One && named != 1)
        {
            throw new BadInputException($"{spec.Name} goes to exactly one node; name it with --node");
        }

        if (all && named > 0)
        {
            throw new BadInputException("--node and --all exclude each other");
        }

        if (_audience == Audience.Chosen && !all && named == 0)
        {
            throw new BadInputException($"{spec.Name} changes each satellite that gets it; name them with --node, or give --all");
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
}
