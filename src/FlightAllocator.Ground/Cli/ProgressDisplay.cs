using System.Diagnostics;
using Spectre.Console;

namespace FlightAllocator.Ground.Cli;

/// <summary>Says how far a piece of work has come, from 0 to 1, and optionally what it is doing. Any thread may call it.</summary>
internal delegate void ReportProgress(double fraction, string? detail = null);

/// <summary>Shows long work on standard error: a bar at a terminal, and a plain line every two seconds when piped.</summary>
internal static class ProgressDisplay
{
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(2);

    public static Task<T> WithProgressAsync<T>(this Terminal terminal, string label, Func<ReportProgress, Task<T>> work)
    {
        if (terminal.ErrorScreen is not { } screen)
        {
            return work(Lines(terminal, label));
        }

        return screen.Progress().AutoClear(true)
            .Columns(new SpinnerColumn(), new ProgressBarColumn { Width = 24 }, new PercentageColumn(), new TaskDescriptionColumn { Alignment = Justify.Left })
            .StartAsync(context =>
            {
                ProgressTask bar = context.AddTask(Markup.Escape(PlainText.Of(label)), maxValue: 1);
                return work((fraction, detail) =>
                {
                    bar.Value = Clamp(fraction);
                    bar.Description = Markup.Escape(PlainText.Of(detail is null ? label : $"{label}: {detail}"));
                });
            });
    }

    public static Task WithProgressAsync(this Terminal terminal, string label, Func<ReportProgress, Task> work) =>
        terminal.WithProgressAsync(label, async report =>
        {
            await work(report);
            return true;
        });

    public static T WithProgress<T>(this Terminal terminal, string label, Func<ReportProgress, T> work) =>
        terminal.WithProgressAsync(label, report => Task.FromResult(work(report))).GetAwaiter().GetResult();

    private static double Clamp(double fraction) => double.IsNaN(fraction) ? 0 : Math.Clamp(fraction, 0, 1);

    private static ReportProgress Lines(Terminal terminal, string label)
    {
        var sinceLastLine = Stopwatch.StartNew();
        return (fraction, detail) =>
        {
            lock (sinceLastLine)
            {
                if (sinceLastLine.Elapsed >= LineInterval)
                {
                    sinceLastLine.Restart();
                    terminal.Note($"{label}: {(int)(100 * Clamp(fraction))}%{(detail is null ? "" : $", {detail}")}");
                }
            }
        };
    }
}
