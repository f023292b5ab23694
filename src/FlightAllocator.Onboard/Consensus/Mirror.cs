using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// The receiver's half of mirroring: a copy of one neighbour's published rows. Frames may fill it in any
/// pattern, but only a whole copy is a snapshot that the rules may read.
/// </summary>
internal sealed class Mirror(Limits limits) : INeighbourView
{
    private readonly PublishedRows _rows = new(limits);
    private readonly RangeSet _missing = new();

    /// <summary>The members that the neighbour knows to hold the view of its status.</summary>
    private readonly BitSet _witnesses = new(limits.Satellites);
    private LogState _log;

    /// <summary>The tasks for which its claims may be about other tasks than this satellite has in those slots.</summary>
    private BitSet? _doubted;

    public int Member { get; private set; }

    /// <summary>The changes that the neighbour has made and that have not come.</summary>
    public ReadOnlySpan<ChangeRange> Missing => _missing.Ranges;

    public bool IsWhole => _missing.IsEmpty && _log.Head > 0;

    public bool IsMerged { get; private set; }

    /// <summary>The turn in which the neighbour was last heard.</summary>
    public long HeardTurn { get; private set; }

    /// <summary>The view on which the neighbour's latest frame said that it had finished bidding.</summary>
    public uint? StatusDigest { get; private set; }

    public int WitnessCount => _witnesses.Count;

    /// <inheritdoc cref="ConsensusFrame.RenewalDigest"/>
    public int RenewalDigest { get; private set; }

    public ViewSnapshot Snapshot => new(Member, _rows.Claims, _rows.Freshness, _doubted);

    /// <summary>Comes before a merge. What was passed over is merged once the generations are the same.</summary>
    public void CompareRenewals(AddedTasks added)
    {
        BitSet? doubted = RenewalDigest == added.RenewalDigest ? null : added.RenewedTasks;
        IsMerged &= doubted == _doubted;
        _doubted = doubted;
    }

    public void NoteHeard(long turn) => HeardTurn = turn;

    public void NoteMerged() => IsMerged = true;

    /// <summary>The neighbour hears this member directly.</summary>
    public bool Hears(int member) => _rows.Heard[member];

    /// <summary>0 unless the neighbour relays this member.</summary>
    public long FreshnessOf(int member) => _rows.Freshness[member];

    /// <summary>How many of the tasks added through this member the neighbour has.</summary>
    public int AddedTasksOf(int member) => _rows.Member(member).AddedTasks;

    public bool LacksAnyOf(BitSet witnesses) => !witnesses.IsSubsetOf(_witnesses);

    public void AddWitnessesTo(BitSet witnesses) => witnesses.UnionWith(_witnesses);

    public void Begin(int member)
    {
        Member = member;
        StatusDigest = null;
        Restart();
    }

    /// <summary>Takes in a frame that is in range and later than all before it. False if the copy proved wrong and was dropped.</summary>
    public bool Apply(in ConsensusFrame frame, int satellites, int tasks)
    {
        if (frame.Log.Id != _log.Id || frame.Log.Head < _log.Head)
        {
            Restart();
        }

        IsMerged &= frame.Log == _log && frame.RenewalDigest == RenewalDigest;
        RenewalDigest = frame.RenewalDigest;
        _missing.Add(new ChangeRange(_log.Head, frame.Log.Head));
        _missing.Remove(frame.Changes);
        _log = frame.Log;
        var rows = new RowReader(frame.Rows, satellites, tasks);
        while (rows.TryRead(out Row row))
        {
            _rows.Set(row);
        }

        ApplyStatus(frame.Status, satellites);
        if (!IsWhole || _rows.Check == _log.Check)
        {
            return true;
        }

        Restart();
        _log = frame.Log;
        _missing.Add(new ChangeRange(0, _log.Head));
        return false;
    }

    /// <summary>Takes in the status of a frame, which may be empty.</summary>
    public void ApplyStatus(ReadOnlySpan<byte> status, int satellites)
    {
        uint? digest = status.IsEmpty ? null : StatusCodec.DigestIn(status);
        if (digest != StatusDigest || digest is null)
        {
            _witnesses.Clear();
        }

        StatusDigest = digest;
        if (digest is not null)
        {
            StatusCodec.AddWitnesses(status, satellites, _witnesses);
        }
    }

    private void Restart()
    {
        _rows.Clear();
        _missing.Clear();
        _log = default;
        IsMerged = false;
    }
}
