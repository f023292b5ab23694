using System.CommandLine;
using System.CommandLine.Parsing;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Commands;

namespace FlightAllocator.Ground;

/// <summary>Parses a command line, runs its command, and turns the outcome into an exit code.</summary>
internal static class GroundTool
{
    private const string Description = "Builds imaging plans, uplinks them to a satellite cluster, and shows the schedule that the cluster agrees on.";

    public static Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation = default) =>
        RunAsync(CommandList.Create(terminal), args, terminal, cancellation);

    public static async Task<int> RunAsync(Command[] commands, string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        terminal.Cancellation = cancellation;
        try
        {
            int exitCode = await InvokeAsync(commands, args, terminal, cancellation);
            await terminal.Out.FlushAsync(CancellationToken.None);
            return exitCode;
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return Fail(terminal, ExitCode.Interrupted, ["interrupted"]);
        }
        catch (BadInputException bad)
        {
            return Fail(terminal, ExitCode.BadInput, bad.Problems);
        }
        catch (Exception failure) when (failure is CommandFailedException or IOException or UnauthorizedAccessException)
        {
            return Fail(terminal, ExitCode.Failed, [failure.Message]);
        }
        catch (Exception defect) when (Environment.GetEnvironmentVariable("FLIGHTALLOC_TRACE") is null)
        {
            string problem = $"a fault in flightalloc itself ({defect.GetType().Name}: {defect.Message}); set FLIGHTALLOC_TRACE=1 to see where";
            return Fail(terminal, ExitCode.Failed, [problem]);
        }
    }

    private static async Task<int> InvokeAsync(Command[] commands, string[] args, Terminal terminal, CancellationToken cancellation)
    {
        var root = new RootCommand(Description);
        Array.ForEach(commands, root.Subcommands.Add);

        // Without this, an argument that starts with @ would be read as a file of further arguments.
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var configuration = new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        if (parsed.Action is not System.CommandLine.Invocation.ParseErrorAction)
        {
            return await parsed.InvokeAsync(configuration, cancellation);
        }

        string[] path = CommandPath(parsed.CommandResult);
        if (parsed.UnmatchedTokens.Count == 0 && parsed.CommandResult.Command.Subcommands.Count > 0)
        {
            configuration.Output = terminal.Error;
            await root.Parse([.. path, "--help"]).InvokeAsync(configuration, cancellation);
            return ExitCode.BadInput;
        }

        Fail(terminal, ExitCode.BadInput, UsageProblems(parsed));
        terminal.Note($"See '{string.Join(' ', ["flightalloc", .. path])} --help'.");
        return ExitCode.BadInput;
    }

    private static string[] CommandPath(CommandResult result) =>
        result.Parent is CommandResult parent ? [.. CommandPath(parent), result.Command.Name] : [];

    private static IEnumerable<string> UsageProblems(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string[] known = [.. command.Subcommands.Select(sub => sub.Name), .. command.Options.Select(option => option.Name)];

        // A mistyped option is taken for an argument if one is still wanted, and the true argument is then left over.
        string? mistyped = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(result => result.Tokens)
            .Select(token => token.Value).FirstOrDefault(token => token.StartsWith("--", StringComparison.Ordinal));
        return (mistyped ?? (parsed.UnmatchedTokens is [string first, ..] ? first : null)) is string unknown
            ? [$"unknown command, option or argument '{unknown}'{Spelling.Suggest(unknown, known)}"]
            : parsed.Errors.Select(error => error.Message);
    }

    private static int Fail(Terminal terminal, int exitCode, IEnumerable<string> problems)
    {
        try
        {
            foreach (string problem in problems)
            {
                terminal.Note($"error: {problem}");
            }
        }
        catch (IOException)
        {
            // Nowhere is left to say it; the exit code still does.
        }

        return exitCode;
    }
}
