using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard;

/// <summary>
/// One satellite, as a state machine that does no I/O and allocates nothing once built. One thread drives it:
/// <see cref="Receive"/> what has come in, run a <see cref="Cycle"/>, start to store what <see cref="TryTakeRecord"/> gives,
/// then send what <see cref="TryTakeFrame"/> gives. Times called "now" are from any monotonic clock.
/// </summary>
internal sealed partial class Node : IRecordSource
{
    /// <summary>A few milliseconds of a desktop core.</summary>
    private const long WorkUnitsPerCycle = 40_000;

    private long _nowMilliseconds;

    public NodeSettings Settings { get; }

    public NodeState State => _runner.State;

    public LinkCounters CountersOf(int link) => _links[link].Counters;

    /// <summary>Takes in stream bytes, or one datagram. An answer to them comes back with the same <paramref name="origin"/>.</summary>
    public void Receive(int link, ReadOnlySpan<byte> bytes, long nowMilliseconds, int origin = 0)
    {
        Link from = _links[link];
        while (from.TryRead(ref bytes, out CspHeader header, out ReadOnlySpan<byte> payload))
        {
            if (_dispatcher.Dispatch(new ReturnPath(from, header, origin), payload, nowMilliseconds) is { } cause)
            {
                from.CountDrop(cause);
            }
        }
    }

    /// <summary>Does a bounded piece of work, and returns when it next needs a cycle if nothing comes in.</summary>
    /// <param name="unixMilliseconds">The wall clock, which may be wrong.</param>
    public long Cycle(long nowMilliseconds, long unixMilliseconds)
    {
        _nowMilliseconds = nowMilliseconds;
        _housekeeping.NoteTime(nowMilliseconds);
        _events.SetTime(nowMilliseconds, unixMilliseconds);
        _clock.Observe(nowMilliseconds, unixMilliseconds);
        _clocks.Observe(nowMilliseconds);
        _outbox.WallClockOffsetMilliseconds = (long)(unixMilliseconds / Settings.ClockRate) - nowMilliseconds;

        // First, so that a busy auction cannot keep a command off the air.
        _courier.Cycle(nowMilliseconds);
        long next = Work();
        _safeMode.Cycle(_runner.PlanId, nowMilliseconds);
        _planAlerts.Cycle(nowMilliseconds);
        next = Math.Min(next, _clocks.Cycle(nowMilliseconds));
        next = Math.Min(next, _courier.NextMilliseconds(nowMilliseconds));
        next = Math.Min(next, _relay.Cycle(nowMilliseconds));
        next = Math.Min(next, _payload.Cycle(nowMilliseconds));
        next = Math.Min(next, _gate.IsSaving ? long.MaxValue : _assembly.CheckpointMilliseconds(nowMilliseconds));
        next = Math.Min(next, _recorder.Cycle(nowMilliseconds, unixMilliseconds));
        if (_relay.IsSending)
        {
            _exchange.NoteTransfer();
        }

        _records.EndCycle();
        next = Math.Min(next, _reporter.SendAgenda(nowMilliseconds));
        foreach (Link link in _links)
        {
            if (link.HasQueued && !link.WaitsForDisk)
            {
                next = Math.Min(next, _outbox.ReadyMilliseconds(link, nowMilliseconds));
            }
        }

        return next;
    }

    public bool TryTakeRecord(out RecordFile file, out ReadOnlyMemory<byte> record) => _records.TryTake(_nowMilliseconds, out file, out record);

    public void NoteSaveEnded(bool isSaved) => _records.NoteEnded(isSaved);

    public void StoreAgain(RecordFile file) => _records.StoreAgain(file);

    public void NoteStorage(bool failing) => _records.NoteStorage(failing);

    /// <summary>Gives a frame that is due and waits for no save, valid until the next call. An origin of −1 means every peer of the link.</summary>
    public bool TryTakeFrame(int link, out ReadOnlySpan<byte> frame, out int origin)
    {
        frame = default;
        origin = Link.ToAll;
        if (!_links[link].HasSendable)
        {
            return false;
        }

        if (_outbox.ReadyMilliseconds(_links[link], _nowMilliseconds) > _nowMilliseconds)
        {
            return false;
        }

        frame = _links[link].Take(_nowMilliseconds, out origin);
        return true;
    }

    public bool TryTakeEvent(out NodeEvent taken) => _events.TryTake(out taken);

    /// <summary>For the status. Only the host can measure it.</summary>
    public void NoteCycleTime(long microseconds) => _housekeeping.NoteCycleTime(microseconds);

    /// <inheritdoc cref="NoteCycleTime"/>
    public void NoteResidentBytes(long bytes) => _housekeeping.ResidentBytes = bytes;

    private long Work()
    {
        if (_succession.TryChangePlans(_nowMilliseconds))
        {
            return _nowMilliseconds;
        }

        var budget = new WorkBudget(WorkUnitsPerCycle);
        _commands.RunQueued(_nowMilliseconds, ref budget);
        long next = _runner.Cycle(_nowMilliseconds, isLeftBehind: _relay.KnowsOfNewerPlan, ref budget);
        return _commands.HasQueued ? _nowMilliseconds : next;
    }
}
