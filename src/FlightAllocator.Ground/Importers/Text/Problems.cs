using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>Gathers what is wrong with the input, so that the user learns all of it in one run.</summary>
internal sealed class Problems
{
    // One mistake in a column repeats in every row, and must not bury the others.
    private const int ErrorsShownPerField = 25;
    private const int WarningsShownPerField = 5;

    private readonly List<Problem> _errors = [];
    private readonly List<Problem> _warnings = [];

    public int ErrorCount => _errors.Count;

    public IReadOnlyList<string> Warnings => Describe(_warnings, WarningsShownPerField);

    public void Error(Origin origin, string? field, string message) => _errors.Add(new(origin, field, message));

    public void Error(in Cell cell, string message) => Error(cell.Origin, cell.Field, message);

    public void Warn(Origin origin, string? field, string message) => _warnings.Add(new(origin, field, message));

    public void Warn(in Cell cell, string message) => Warn(cell.Origin, cell.Field, message);

    /// <summary>Turns the errors found since <see cref="ErrorCount"/> had this value into warnings that a record was left out.</summary>
    public void ForgiveSince(int errorCount)
    {
        _warnings.AddRange(_errors[errorCount..].Select(error => error with { Message = $"skipped: {error.Message}" }));
        _errors.RemoveRange(errorCount, _errors.Count - errorCount);
    }

    /// <summary>Reads one file, or notes why it cannot be read and returns null.</summary>
    public T? Attempt<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (UnreadableFileException unreadable)
        {
            Error(unreadable.Origin, null, unreadable.Message);
            return null;
        }
    }

    public void ThrowIfAny()
    {
        if (_errors.Count > 0)
        {
            throw ToException();
        }
    }

    public BadInputException ToException() => new(Describe(_errors, ErrorsShownPerField));

    private static List<string> Describe(List<Problem> problems, int shownPerField)
    {
        List<string> lines = [];
        foreach (IGrouping<string, Problem> file in problems.Distinct().GroupBy(problem => problem.Origin.File))
        {
            IGrouping<string?, Problem>[] fields = [.. file.GroupBy(problem => problem.Field)];
            lines.AddRange(fields.SelectMany(field => field.Take(shownPerField)).OrderBy(problem => problem.Origin.Line).Select(problem => problem.ToString()));
            lines.AddRange(fields.Where(field => field.Count() > shownPerField).Select(field =>
                new Problem(new(file.Key), field.Key, $"and {field.Count() - shownPerField:N0} more, as far as line {field.Max(problem => problem.Origin.Line)}").ToString()));
        }

        return lines;
    }

    private readonly record struct Problem(Origin Origin, string? Field, string Message)
    {
        public override string ToString() => Field is null ? $"{Origin}: {Message}" : $"{Origin}, {Field}: {Message}";
    }
}
