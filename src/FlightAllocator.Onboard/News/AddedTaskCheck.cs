using FlightAllocator.Core;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

/// <summary>
/// Compares added tasks with the neighbours'. A neighbour that knows more has an alert to give. One that holds the same logs and yet
/// other tasks shows that a satellite has lost its storage: a task may then be in no log, or two may share a slot.
/// </summary>
internal sealed class AddedTaskCheck(AddedTasks added, NewsLogs logs)
{
    /// <summary>The most that a neighbour has shown since this satellite last spoke.</summary>
    private int? _heardCount;
    private bool _isRepairDue;
    private uint _steadyDigest;
    private long _steadySinceMilliseconds;

    /// <inheritdoc cref="NewsFrame.AddedTasks"/>
    public int Count => added.EverAdded & sbyte.MaxValue;

    /// <inheritdoc cref="NewsFrame.AddedCheck"/>
    public int Check => (int)(SeededRandom.Mix(added.Digest + (ulong)logs.Digest) & (ulong)sbyte.MaxValue);

    public bool LacksAny => _heardCount is { } theirs && IsAhead(theirs);

    public void Begin(long nowMilliseconds)
    {
        _heardCount = null;
        _isRepairDue = false;
        _steadySinceMilliseconds = nowMilliseconds;
    }

    /// <param name="patienceMilliseconds">How long its own tasks must have stood for a difference to be more than news under way.</param>
    public void Hear(in NewsFrame frame, long nowMilliseconds, long patienceMilliseconds)
    {
        if (_steadyDigest != added.Digest)
        {
            _steadyDigest = added.Digest;
            _steadySinceMilliseconds = nowMilliseconds;
        }

        bool isUnexplained = frame.Digest == logs.Digest && frame.AddedCheck != Check;
        if (IsAhead(frame.AddedTasks))
        {
            _heardCount = frame.AddedTasks;
        }
        else if (isUnexplained && nowMilliseconds - _steadySinceMilliseconds > patienceMilliseconds)
        {
            _isRepairDue = true;
            _steadySinceMilliseconds = nowMilliseconds;
        }
    }

    /// <summary>Comes as it starts to speak. True if every definition is to be sent again.</summary>
    public bool TakeRepair()
    {
        bool isDue = _isRepairDue;
        _isRepairDue = false;
        _heardCount = null;
        return isDue;
    }

    /// <summary>The counts wrap around, so the nearer way round tells which is ahead.</summary>
    private bool IsAhead(int theirs) => ((theirs - added.EverAdded) & sbyte.MaxValue) is > 0 and <= sbyte.MaxValue / 2;
}
