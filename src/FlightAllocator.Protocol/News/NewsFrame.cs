using FlightAllocator.Core.Claims;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.News;

/// <summary>The fields of a news payload: <c>plan, digest, added, check, status, places, runs</c>. The last three may be nil.</summary>
internal readonly ref struct NewsFrame
{
    public const int Fields = 7;

    public uint PlanId { get; init; }

    /// <summary>16 bits that are equal for satellites that hold the same notices.</summary>
    public int Digest { get; init; }

    /// <summary>How many added tasks the sender knows, modulo 128. A difference is worth mending at once.</summary>
    public int AddedTasks { get; init; }

    /// <summary>7 bits that are equal for equal logs and added tasks. They change with the logs, so no chance match lasts.</summary>
    public int AddedCheck { get; init; }

    /// <inheritdoc cref="ConsensusFrame.Status"/>
    public ReadOnlySpan<byte> Status { get; init; }

    /// <summary>How far the sender has some logs, in slices: a first member, a count, and a <see cref="LogPlace"/> for each of so many members.</summary>
    public ReadOnlySpan<byte> Places { get; init; }

    /// <summary>Stretches of logs, each a member, the <see cref="LogPlace"/> where it starts, a count and so many notices.</summary>
    public ReadOnlySpan<byte> Runs { get; init; }

    public static NewsFrame Read(ref PackReader reader, int fields)
    {
        reader.Require(fields >= Fields);
        return new NewsFrame
        {
            PlanId = reader.ReadUInt32(),
            Digest = reader.ReadInt32(ushort.MaxValue),
            AddedTasks = reader.ReadInt32(sbyte.MaxValue),
            AddedCheck = reader.ReadInt32(sbyte.MaxValue),
            Status = ConsensusFrame.ReadOptional(ref reader),
            Places = ConsensusFrame.ReadOptional(ref reader),
            Runs = ConsensusFrame.ReadOptional(ref reader),
        };
    }

    /// <summary>Every index in the frame is one that the plan has.</summary>
    public bool IsInRange(int satellites, int tasks, int addedSlots, out int highestEdition)
    {
        highestEdition = 0;
        var places = new PlaceReader(Places, satellites);
        while (places.TryRead(out _, out LogPlace end))
        {
            highestEdition = Math.Max(highestEdition, end.Edition);
        }

        var runs = new RunReader(Runs, satellites);
        bool areSubjectsKnown = true;
        while (runs.TryRead(out _, out LogPlace place, out Notice notice))
        {
            highestEdition = Math.Max(highestEdition, place.Edition);
            areSubjectsKnown &= notice.Kind switch
            {
                NoticeKind.Withdrawal or NoticeKind.Claim => notice.Subject < tasks,
                NoticeKind.Added or NoticeKind.Renewal => notice.Subject < addedSlots,
                NoticeKind.Heartbeat => notice.Subject <= TimedBidScale.Steps,
                NoticeKind.Release => notice.Subject < satellites,
                _ => true,
            };
        }

        return areSubjectsKnown && !places.Failed && !runs.Failed && (Status.IsEmpty || StatusCodec.IsInRange(Status, satellites));
    }
}

/// <summary>Reads <see cref="NewsFrame.Places"/>.</summary>
internal ref struct PlaceReader(ReadOnlySpan<byte> bytes, int satellites)
{
    /// <summary>So that a slice's count takes one byte.</summary>
    public const int MostPlaces = sbyte.MaxValue;

    private VarintReader _reader = new(bytes);
    private int _next;
    private int _left;

    public readonly bool Failed => _reader.Failed;

    public bool TryRead(out int member, out LogPlace place)
    {
        if (_left == 0 && _reader.HasMore)
        {
            _next = (int)_reader.Read(satellites - 1);
            _left = (int)_reader.Read(Math.Min(MostPlaces, satellites - _next));
            _reader.Require(_left > 0);
        }

        member = _next++;
        place = default;
        if (_left == 0)
        {
            return false;
        }

        place = LogPlace.Read(ref _reader);
        _left--;
        return !Failed;
    }
}

/// <summary>Reads <see cref="NewsFrame.Runs"/>, a notice at a time.</summary>
internal ref struct RunReader(ReadOnlySpan<byte> bytes, int satellites)
{
    /// <summary>So that a run's count takes one byte.</summary>
    public const int MostNotices = sbyte.MaxValue;

    private VarintReader _reader = new(bytes);
    private int _member;
    private LogPlace _next;
    private int _left;

    public readonly bool Failed => _reader.Failed;

    /// <param name="place">What comes before the notice in its log.</param>
    public bool TryRead(out int member, out LogPlace place, out Notice notice)
    {
        if (_left == 0 && _reader.HasMore)
        {
            _member = (int)_reader.Read(satellites - 1);
            _next = LogPlace.Read(ref _reader);
            _left = (int)_reader.Read(MostNotices);
            _reader.Require(_left > 0);
        }

        member = _member;
        place = _next;
        notice = default;
        if (_left == 0)
        {
            return false;
        }

        notice = Notice.Read(ref _reader);
        _next = _next with { Count = _next.Count + 1 };
        _left--;
        return !Failed;
    }
}
