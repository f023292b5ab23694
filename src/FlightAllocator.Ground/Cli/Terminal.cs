using System.Text;
using Spectre.Console;

namespace FlightAllocator.Ground.Cli;

/// <summary>Where a command writes: results to standard output; progress and warnings to standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error)
{
    public TextWriter Out { get; } = output;

    public TextWriter Error { get; } = error;

    /// <summary>Standard output, if a person is looking at it; null when it is piped.</summary>
    public IAnsiConsole? OutScreen { get; init; }

    /// <summary>Standard error, if a person is looking at it; null when it is piped.</summary>
    public IAnsiConsole? ErrorScreen { get; init; }

    /// <summary>Ctrl-C, for long work that is handed only the terminal on which to show its progress.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>The console's streams ignore a closed pipe, so `| head` ends quietly.</summary>
    public static Terminal OfProcess()
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        Console.OutputEncoding = utf8;
        return new Terminal(Console.Out, Console.Error)
        {
            OutScreen = Console.IsOutputRedirected ? null : ScreenOf(Console.Out),
            ErrorScreen = Console.IsErrorRedirected ? null : ScreenOf(Console.Error),
        };
    }

    /// <summary>One line of results.</summary>
    public void WriteLine(string text = "") => Out.WriteLine(PlainText.Of(text));

    /// <summary>One line on standard error.</summary>
    public void Note(string text)
    {
        if (ErrorScreen is null)
        {
            Error.WriteLine(PlainText.Of(text));
        }
        else
        {
            // Through the screen, so that the line lands above a running progress bar; raw, so that it is not wrapped.
            ErrorScreen.Write(new ControlCode(PlainText.Of(text) + Environment.NewLine));
        }
    }

    public void Warn(string text) => Note($"warning: {text}");

    /// <summary>See <see cref="JsonOutput"/> for the spelling of names and times.</summary>
    public void WriteJson(object value) => Out.WriteLine(JsonOutput.Format(value));

    private static IAnsiConsole? ScreenOf(TextWriter writer)
    {
        IAnsiConsole screen = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer), Interactive = InteractionSupport.Yes });
        return screen.Profile.Capabilities.Ansi && screen.Profile.Width > 0 ? screen : null;
    }
}
