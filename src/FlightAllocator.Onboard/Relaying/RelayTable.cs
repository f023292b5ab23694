using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>
/// The relayed commands that this satellite holds, for itself or for others, with their acknowledgements. Its own acknowledgement is
/// stored with the command's effect, and nothing as old as a command that has left is taken again, so none runs twice.
/// </summary>
internal sealed partial class RelayTable
{
    public const int Capacity = 48;

    /// <summary>The ground may add one only while fewer are open. The other places are for those that entered the cluster elsewhere.</summary>
    public const int MostOpen = 32;
    public const int None = -1;

    /// <summary>Nodes that are in no plan answer too.</summary>
    private const int SpareAcknowledgements = 8;

    /// <summary>How long a command waits for the one that it follows.</summary>
    private const int OvertakeSeconds = 60;
    private const int RetrySeconds = 2;

    private readonly int _address;
    private readonly int _mostAcknowledgements;
    private readonly Authenticator _authenticator;
    private readonly PlanStore _plans;
    private readonly TrustedClock _clock;
    private readonly HeldCommand[] _held = new HeldCommand[Capacity];
    private readonly byte[] _runs;
    private readonly Credence _stamps = new(Stamp.Max);
    private long? _bootMilliseconds;

    /// <summary>Since this boot, at the mission's speed.</summary>
    private double _nowSeconds;

    /// <summary>The highest stamp of a command that has left the table.</summary>
    private long _forgotten;

    public RelayTable(int address, Limits limits, Authenticator authenticator, PlanStore plans, TrustedClock clock)
    {
        _address = address;
        _mostAcknowledgements = limits.Satellites + SpareAcknowledgements;
        _runs = new byte[Acknowledgement.MaxResultBytes + (_mostAcknowledgements * Acknowledgement.MaxBytes)];
        _authenticator = authenticator;
        _plans = plans;
        _clock = clock;
        for (int slot = 0; slot < Capacity; slot++)
        {
            _held[slot] = new HeldCommand(_mostAcknowledgements);
        }
    }

    public int Count { get; private set; }

    /// <summary>Rises with each change that must be stored.</summary>
    public long Revision { get; private set; }

    /// <summary>The highest stamp that has been here.</summary>
    public long Latest { get; private set; }

    public bool HasToRun => OldestToRun(double.MaxValue) != None;

    public ref readonly HeldCommand this[int slot] => ref _held[slot];

    public void SetTime(long nowMilliseconds)
    {
        _bootMilliseconds ??= nowMilliseconds;
        _nowSeconds = (nowMilliseconds - _bootMilliseconds.Value) * _clock.Rate / 1000;
        for (int slot = 0; slot < Count && _clock.IsTrusted; slot++)
        {
            if (_held[slot].Lifetime.StoredEndUnixSeconds is { } end)
            {
                SettleLifetime(slot, end - _clock.SecondsSince(0));
            }
        }
    }

    public int Find(long stamp) => After(stamp - 1) is not None and var slot && _held[slot].Stamp == stamp ? slot : None;

    /// <summary>The slot of the command with the next higher stamp, or <see cref="None"/>.</summary>
    public int After(long stamp)
    {
        int next = None;
        for (int slot = 0; slot < Count; slot++)
        {
            if (_held[slot].Stamp > stamp && (next == None || _held[slot].Stamp < _held[next].Stamp))
            {
                next = slot;
            }
        }

        return next;
    }

    public int LeftSecondsOf(int slot) => _held[slot].Lifetime.LeftAt(_nowSeconds);

    /// <summary>Neighbours are still told of it.</summary>
    public bool IsCarried(int slot) => LeftSecondsOf(slot) > -RelayedCommand.GraceSeconds;

    /// <summary>It has not expired, and an addressee has not answered. Without a plan, nobody knows when all have.</summary>
    public bool IsOpen(int slot) => !_held[slot].Lifetime.HasEndedAt(_nowSeconds) && !IsAnswered(_held[slot]);

    public bool IsTooOld(long stamp) => stamp <= _forgotten;

    public bool HasRoom() => Count < Capacity || OldestClosed() != None;

    public bool HasRoomForGround()
    {
        int open = 0;
        for (int slot = 0; slot < Count; slot++)
        {
            open += IsOpen(slot) ? 1 : 0;
        }

        return open < MostOpen && HasRoom();
    }

    /// <summary>Takes in a whole command that it does not hold.</summary>
    public Outcome Add(long stamp, ReadOnlySpan<byte> bytes, int leftSeconds)
    {
        Invariant.Require(Find(stamp) == None);
        if (!RelayedCommand.TryRead(bytes, out RelayedCommand command, out ReadOnlySpan<byte> signed, out ReadOnlySpan<byte> signature))
        {
            return Outcome.BadArguments;
        }

        if (!_authenticator.VerifyRelayed(stamp, signed, signature))
        {
            return Outcome.NoSuchKey;
        }

        _stamps.Recall(Latest);
        if (!_stamps.Believes(stamp, (long)(1000 * _nowSeconds)))
        {
            return Outcome.BadArguments;
        }

        if (IsTooOld(stamp))
        {
            return Outcome.Superseded;
        }

        if (!HasRoom())
        {
            return Outcome.NoRoom;
        }

        Put(stamp, command, bytes, new Lifetime(_nowSeconds + leftSeconds));
        return Outcome.Accepted;
    }

    /// <summary>After a boot, takes the first word of how long a command has left: a neighbour's, or that of a clock that is trusted.</summary>
    public void SettleLifetime(int slot, double leftSeconds)
    {
        if (!_held[slot].Lifetime.IsSure)
        {
            _held[slot].Lifetime = _held[slot].Lifetime.Settled(_nowSeconds, leftSeconds);
            NoteChange(slot);
        }
    }

    /// <summary>False if the runs are malformed.</summary>
    public bool TryMerge(int slot, ReadOnlySpan<byte> runs)
    {
        var reader = new AcknowledgementReader(runs);
        while (reader.TryRead(out Acknowledgement heard))
        {
            Merge(slot, heard);
        }

        return !reader.Failed;
    }

    public void Acknowledge(long stamp, Outcome outcome, int? result) => Merge(Find(stamp), new Acknowledgement(_address, outcome, result));

    /// <summary>The oldest command that this satellite is to run now, or to refuse as expired. It comes again unless it is acknowledged.</summary>
    public int TakeDue(out bool isExpired)
    {
        int slot = OldestToRun(_nowSeconds);
        isExpired = slot != None && IsExpired(_held[slot]);
        if (slot == None || (!isExpired && IsOvertaking(_held[slot])))
        {
            return None;
        }

        _held[slot].RetrySeconds = _nowSeconds + RetrySeconds;
        return slot;
    }

    /// <summary>The count from hop to hop serves a clock that is wrong. The signed time guards against a frame that was held back.</summary>
    private bool IsExpired(in HeldCommand held) =>
        held.Lifetime.HasEndedAt(_nowSeconds) || (_clock.IsTrusted && _clock.SecondsSince(0) >= held.Command.ExpiresUnixSeconds);

    private bool IsOvertaking(in HeldCommand held)
    {
        long before = held.Command.Follows;
        bool isAwaited = !IsTooOld(before) && Find(before) == None;
        return isAwaited && _nowSeconds < held.ArrivalSeconds + (OvertakeSeconds * _clock.Rate);
    }

    private bool IsToRun(in HeldCommand held) => held.Command.IsFor(_address) && !held.Acknowledgements.Has(_address);

    private int OldestToRun(double nowSeconds)
    {
        int oldest = None;
        for (int slot = 0; slot < Count; slot++)
        {
            ref readonly HeldCommand held = ref _held[slot];
            bool isJudged = held.Lifetime.IsSure || held.Lifetime.HasEndedAt(nowSeconds);
            if (isJudged && held.RetrySeconds <= nowSeconds && IsToRun(held) && IsOlder(slot, oldest))
            {
                oldest = slot;
            }
        }

        return oldest;
    }

    private int OldestClosed()
    {
        int oldest = None;
        for (int slot = 0; slot < Count; slot++)
        {
            if (!IsOpen(slot) && !IsToRun(_held[slot]) && IsOlder(slot, oldest))
            {
                oldest = slot;
            }
        }

        return oldest;
    }

    private bool IsOlder(int slot, int other) => other == None || _held[slot].Stamp < _held[other].Stamp;

    private bool IsAnswered(in HeldCommand held)
    {
        if (held.Command.Addressee != RelayedCommand.Everyone)
        {
            return held.Acknowledgements.Has(held.Command.Addressee);
        }

        foreach (ref readonly PlanSatellite member in _plans.ActivePlan.Satellites)
        {
            if (!held.Acknowledgements.Has(member.Address))
            {
                return false;
            }
        }

        return _plans.HasPlan;
    }

    private int Put(long stamp, in RelayedCommand command, ReadOnlySpan<byte> bytes, Lifetime lifetime)
    {
        int slot = Count < Capacity ? Count++ : OldestClosed();
        _forgotten = Math.Max(_forgotten, _held[slot].Stamp);
        Latest = Math.Max(Latest, stamp);
        _held[slot].Fill(stamp, command, bytes, _nowSeconds);
        _held[slot].Lifetime = lifetime;
        NoteChange(slot);
        return slot;
    }

    private void Merge(int slot, Acknowledgement heard)
    {
        ref HeldCommand held = ref _held[slot];
        bool isOwnToCome = IsToRun(held) && heard.Address != _address;
        bool fits = held.Acknowledgements.Has(heard.Address) || held.Acknowledgements.Room > (isOwnToCome ? 1 : 0);

        // The records have room for one result with each command.
        Acknowledgement kept = held.Command.Addressee == RelayedCommand.Everyone ? heard with { Result = null } : heard;
        if (fits && held.Command.IsFor(heard.Address) && held.Acknowledgements.Merge(kept))
        {
            NoteChange(slot);
        }
    }

    private void NoteChange(int slot) => _held[slot].Revision = ++Revision;
}
