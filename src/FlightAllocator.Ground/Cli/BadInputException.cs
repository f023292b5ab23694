namespace FlightAllocator.Ground.Cli;

/// <summary>The user must change a file or an argument. Each problem is printed as one line, and the exit code is 2.</summary>
internal sealed class BadInputException(IReadOnlyList<string> problems) : Exception(string.Join('\n', problems))
{
    public BadInputException(string problem)
        : this([problem])
    {
    }

    public IReadOnlyList<string> Problems { get; } = problems;
}
