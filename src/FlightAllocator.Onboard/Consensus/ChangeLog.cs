using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// The sender's half of mirroring: the published rows, each with the number of its latest change. A row that
/// changes again leaves its old number empty, so catching up never costs more than the rows themselves.
/// </summary>
internal sealed class ChangeLog
{
    private readonly View _view;
    private readonly RelayPolicy _relayPolicy;
    private readonly Neighbourhood _neighbours;
    private readonly AddedTasks _added;
    private readonly PublishedRows _rows;

    /// <summary>Indexed by slot: the members' rows, then the tasks'.</summary>
    private readonly long[] _latestNumber;

    /// <summary>Changes in order. Superseded ones are swept out when it fills.</summary>
    private readonly (long Number, int Slot)[] _changes;
    private readonly long[] _sortKeys;
    private readonly Row[] _batch = new Row[PacketCodec.MaxPayloadBytes];
    private readonly Row[] _sortedBatch = new Row[PacketCodec.MaxPayloadBytes];
    private readonly long[] _batchNumbers = new long[PacketCodec.MaxPayloadBytes];
    private readonly int _firstTaskSlot;
    private int _changeCount;
    private int _id;
    private long _publishedChanges;
    private int _publishedRelayed;

    public ChangeLog(Limits limits, View view, RelayPolicy relayPolicy, Neighbourhood neighbours, AddedTasks added)
    {
        _view = view;
        _relayPolicy = relayPolicy;
        _neighbours = neighbours;
        _added = added;
        _rows = new PublishedRows(limits);
        _firstTaskSlot = limits.Satellites;
        _latestNumber = new long[limits.Satellites + limits.Tasks];
        _changes = new (long, int)[2 * _latestNumber.Length];
        _sortKeys = new long[_latestNumber.Length];

        // The first sort of a type allocates its helper.
        _sortKeys.AsSpan(0, 2).Sort();
        _batch.AsSpan(0, 2).Sort();
    }

    public long Head { get; private set; }

    /// <summary>As of the last snapshot.</summary>
    public int RenewalDigest { get; private set; }

    public LogState State => new(_id, Head, _rows.Check);

    public void Begin(long epoch)
    {
        _rows.Clear();
        _id = (int)(epoch % (LogState.MaxId + 1));
        Head = 0;
        RenewalDigest = 0;
        _changeCount = 0;
        _publishedChanges = -1;
    }

    /// <summary>From those that were last published.</summary>
    public bool OwnClaimsDiffer()
    {
        if (_publishedChanges == _view.ClaimChanges)
        {
            return false;
        }

        ReadOnlySpan<Claim> claims = _view.WinningBids;
        ReadOnlySpan<Claim> published = _rows.Claims;
        for (int task = 0; task < claims.Length; task++)
        {
            bool isOrWasOwn = claims[task].Owner == _view.Self || published[task].Owner == _view.Self;
            if (isOrWasOwn && claims[task] != published[task])
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Takes a snapshot of the view, cut down to the members whose claims are relayed, and returns the numbers
    /// that it used. Rows are numbered owner by owner, so that consecutive ones pack well.
    /// </summary>
    public ChangeRange Publish()
    {
        bool hasOwnCounterAdvanced = _view.Freshness[_view.Self] > _rows.Freshness[_view.Self];
        Invariant.Require(hasOwnCounterAdvanced || !OwnClaimsDiffer());
        RenewalDigest = _added.RenewalDigest;
        int count = 0;
        if (_publishedChanges != _view.ClaimChanges || _publishedRelayed != _relayPolicy.Count)
        {
            _publishedChanges = _view.ClaimChanges;
            _publishedRelayed = _relayPolicy.Count;
            count = CopyChangedClaims();
        }

        for (int member = 0; member < _view.MemberCount; member++)
        {
            long freshness = _relayPolicy.Relays(member) ? _view.Freshness[member] : 0;
            var row = new MemberRow(freshness, _neighbours.Hears(member), _added.CountFrom(member));
            if (row != _rows.Member(member))
            {
                _rows.Set(Row.OfMember(member, row));
                _sortKeys[count++] = SortKey(member, member);
            }
        }

        _sortKeys.AsSpan(0, count).Sort();
        foreach (long key in _sortKeys.AsSpan(0, count))
        {
            Append((int)key);
        }

        return new ChangeRange(Head - count, Head);
    }

    /// <summary>Writes the longest start of a range that fits, and returns the numbers that it covers.</summary>
    public ChangeRange Write(ChangeRange range, ref VarintWriter writer)
    {
        // Every row takes at least a byte.
        int count = Gather(range, Math.Min(writer.Room + 1, _batch.Length));
        int fitting = Fits(count, writer) ? count : 0;
        int tooMany = count;
        while (tooMany - fitting > 1)
        {
            int middle = (fitting + tooMany) / 2;
            if (Fits(middle, writer))
            {
                fitting = middle;
            }
            else
            {
                tooMany = middle;
            }
        }

        Invariant.Require(fitting > 0 || count == 0);
        RowCodec.Write(ref writer, Sorted(fitting));
        return range with { End = fitting < count ? _batchNumbers[fitting] : range.End };
    }

    private static long SortKey(int owner, int slot) => ((long)owner << 32) | (uint)slot;

    /// <summary>Returns how many there were, each with its entry in the sort keys.</summary>
    private int CopyChangedClaims()
    {
        int count = 0;
        for (int task = 0; task < _view.TaskCount; task++)
        {
            Claim known = _view.WinningBids[task];
            bool isRelayed = !known.IsNone && _relayPolicy.Relays(known.Owner);
            Claim claim = isRelayed ? known : Claim.None;
            if (claim != _rows.Claims[task])
            {
                _rows.Set(Row.OfTask(task, claim));
                _sortKeys[count++] = SortKey(claim.Owner, _firstTaskSlot + task);
            }
        }

        return count;
    }

    private bool Fits(int rows, VarintWriter trial)
    {
        RowCodec.Write(ref trial, Sorted(rows));
        return trial.Room >= 0;
    }

    private Span<Row> Sorted(int rows)
    {
        Span<Row> sorted = _sortedBatch.AsSpan(0, rows);
        _batch.AsSpan(0, rows).CopyTo(sorted);
        sorted.Sort();
        return sorted;
    }

    /// <summary>Fills the batch with the rows whose latest change is in the range, and returns how many.</summary>
    private int Gather(ChangeRange range, int most)
    {
        int count = 0;
        foreach ((long number, int slot) in _changes.AsSpan(FirstChangeFrom(range.First).._changeCount))
        {
            if (number >= range.End || count == most)
            {
                break;
            }

            if (_latestNumber[slot] == number)
            {
                _batchNumbers[count] = number;
                _batch[count] = RowAt(slot);
                count++;
            }
        }

        return count;
    }

    private int FirstChangeFrom(long number)
    {
        int low = 0;
        int high = _changeCount;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_changes[middle].Number >= number)
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low;
    }

    private Row RowAt(int slot)
    {
        int task = slot - _firstTaskSlot;
        return task < 0 ? Row.OfMember(slot, _rows.Member(slot)) : Row.OfTask(task, _rows.Claims[task]);
    }

    private void Append(int slot)
    {
        if (_changeCount == _changes.Length)
        {
            _changeCount = 0;
            foreach ((long Number, int Slot) change in _changes)
            {
                if (_latestNumber[change.Slot] == change.Number)
                {
                    _changes[_changeCount++] = change;
                }
            }
        }

        _latestNumber[slot] = Head;
        _changes[_changeCount++] = (Head, slot);
        Head++;
    }
}
