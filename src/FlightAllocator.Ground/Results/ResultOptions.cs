using System.CommandLine;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Results;

/// <summary>How the commands that end in a schedule deliver it.</summary>
internal sealed class ResultOptions
{
    private readonly Option<bool> _json = JsonOutput.CreateOption();

    public void AddTo(Command command) => command.Options.Add(_json);

    /// <summary>Prints the result, and on standard error who differs if they do.</summary>
    public void Deliver(ParseResult parsed, Terminal terminal, ClusterResult result)
    {
        if (parsed.GetValue(_json))
        {
            ResultPrinter.WriteJson(terminal, result);
        }
        else
        {
            ResultPrinter.WriteTable(terminal, result);
        }

        foreach (string difference in result.Differences())
        {
            terminal.Note($"not agreed: {difference}");
        }
    }
}
