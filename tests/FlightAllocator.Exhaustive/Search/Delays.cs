namespace FlightAllocator.Exhaustive.Search;

/// <summary>Numbers the queues of older messages that a link may still deliver. A receiver takes none that is older than one it has had.</summary>
internal sealed class Delays
{
    public const int None = 0;

    private readonly List<(int Message, int After)[]> _choices = [[]];
    private readonly Dictionary<(int Queue, int Message), int> _appended = [];

    /// <summary>Each message of a queue, with the queue that is left once it has come and those before it are lost.</summary>
    public ReadOnlySpan<(int Message, int After)> ChoicesIn(int queue) => _choices[queue];

    /// <summary>The one queue has all the messages of the other, in their order.</summary>
    public bool Covers(int queue, int other)
    {
        ReadOnlySpan<(int Message, int After)> wanted = _choices[other];
        foreach ((int message, _) in _choices[queue])
        {
            wanted = wanted is [var next, .. var rest] && next.Message == message ? rest : wanted;
        }

        return wanted.IsEmpty;
    }

    public int Append(int queue, int message)
    {
        if (!_appended.TryGetValue((queue, message), out int longer))
        {
            (int, int)[] choices = [.. _choices[queue].Select(choice => (choice.Message, Append(choice.After, message))), (message, None)];
            longer = _appended[(queue, message)] = _choices.Count;
            _choices.Add(choices);
        }

        return longer;
    }
}
