using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Ground.Send;

/// <param name="Via">The satellites in view to hand the command to; none for all that answer.</param>
internal sealed record RelayTerms(IReadOnlyList<int> Via, int LifetimeSeconds, double WaitSeconds);

/// <summary>The options with which `send` has a command carried over the crosslinks.</summary>
internal sealed class RelayOptions(Opcode opcode)
{
    private const double Hour = 3600;

    private readonly Option<bool> _relay = new("--relay") { Description = "Have it carried over the crosslinks to satellites that are not in view, and wait for their acknowledgements." };
    private readonly Option<string[]> _via = new("--via") { Description = "With --relay, a satellite in view to hand it to. By default, every one that answers.", HelpName = "NODE" };
    private readonly Option<double> _wait = NumberOption.Of<double>("--wait", "With --relay, seconds to wait for acknowledgements. `relayed` reads them later.", 0, 86_400, 30);

    /// <summary>A reading counts as of the moment when it is run, so it must not be long on its way.</summary>
    private readonly Option<double> _expires = NumberOption.Of<double>(
        "--expires-h", "With --relay, hours after which it is no longer run.", 0.001, RelayedCommand.MaxLifetimeSeconds / Hour, opcode is Opcode.SetBattery or Opcode.SetStorage ? 0.1 : 12);

    public void AddTo(Command command) => Array.ForEach<Option>([_relay, _via, _expires, _wait], command.Options.Add);

    /// <summary>Null if the command is to go directly.</summary>
    public RelayTerms? Read(ParseResult parsed, NamedPlan? plan)
    {
        if (parsed.GetValue(_relay))
        {
            return new(LinkOptions.AddressesOf(_via.Name, parsed.GetValue(_via) ?? [], plan), (int)Math.Round(parsed.GetValue(_expires) * Hour), parsed.GetValue(_wait));
        }

        Option? stray = Array.Find<Option>([_via, _expires, _wait], option => parsed.GetResult(option) is { Implicit: false });
        return stray is null ? null : throw new BadInputException($"{stray.Name} goes with --relay");
    }
}
