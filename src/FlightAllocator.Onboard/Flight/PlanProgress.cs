using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.News;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// What has become of the running plan: <c>[plan, start, stage code, added tasks, finished tasks, others' tasks, readings, bookings]</c>
/// and, under a plan that the ground has allocated, the edition of its own log. A reboot and a change of plan both go through these bytes,
/// which wait here, and are stored as they are, until there is a plan to apply them to.
/// </summary>
internal sealed class PlanProgress
{
    private const int Fields = 8;

    /// <summary>The added, the finished and the others' tasks, whose numbers mean nothing under another plan.</summary>
    private const int TaskFields = 3;
    private const double NoReading = -1;

    /// <summary>What others have finished is only a safeguard, and not worth a write each time.</summary>
    private const int FinishedEveryMilliseconds = 600_000;

    private readonly Bidder _bidder;
    private readonly Holdings _holdings;
    private readonly Knowledge _knowledge;
    private readonly AddedTasks _added;
    private readonly BookingTable _bookings;
    private readonly Executor _executor;
    private readonly StoredBookings _stored;
    private readonly OwnNotices _notices;
    private readonly StageController _stages;
    private readonly byte[] _waiting;
    private readonly byte[] _bitmap;
    private int _waitingLength;
    private uint? _planId;

    /// <summary>What stood when <see cref="Revision"/> last rose.</summary>
    private (long Bookings, int Stage, uint Added, ulong Kept, int? Edition) _noted;
    private int _notedFinished;
    private long _notedMilliseconds;
    private (long Holdings, long Rivals) _keptRevision = (-1, -1);

    public PlanProgress(
        Limits limits, Bidder bidder, AddedTasks added, BookingTable bookings, Executor executor, StoredBookings stored, OwnNotices notices, StageController stages)
    {
        _bidder = bidder;
        _holdings = bidder.Holdings;
        _knowledge = bidder.Knowledge;
        _added = added;
        _bookings = bookings;
        _executor = executor;
        _stored = stored;
        _notices = notices;
        _stages = stages;
        _bitmap = new byte[(limits.Tasks + 7) / 8];
        _waiting = new byte[96 + (2 * _bitmap.Length) + stored.MaxBytes + added.MaxStoredBytes];
    }

    private enum TaskSet
    {
        Finished,
        LeftToOthers,
    }

    public int MaxBytes => _waiting.Length;

    /// <summary>Rises when there is something new to store.</summary>
    public long Revision { get; private set; }

    private bool IsAllocatedByGround => _knowledge.Header.IsAllocatedByGround;

    private int? Edition => IsAllocatedByGround ? _notices.Edition : null;

    /// <summary>Takes the stored bytes at a boot. False if they do not fit.</summary>
    public bool TryLoad(ReadOnlySpan<byte> stored)
    {
        bool fits = stored.TryCopyTo(_waiting);
        _waitingLength = fits ? stored.Length : 0;
        return fits;
    }

    /// <summary>Sets the running plan's progress aside, for the next plan to take up.</summary>
    public void SetAside()
    {
        Invariant.Require(_planId is not null);
        var writer = new PackWriter(_waiting);
        Write(ref writer);
        _waitingLength = writer.Length;
        _planId = null;
    }

    /// <summary>Applies what was waiting to a plan that has just begun. Returns the edition of its own log, if it had one under this plan.</summary>
    public int? TakeUp(uint planId, double carryBeforeSeconds)
    {
        Invariant.Require(_planId is null);
        var reader = new PackReader(_waiting.AsSpan(0, _waitingLength));
        int fields = reader.ReadArray(Fields);
        bool samePlan = reader.ReadUInt32() == planId && !reader.Failed;
        double shiftSeconds = (reader.ReadInt64() - _bookings.StartUnixMilliseconds) / 1000.0;
        var stage = new StageCode(reader.ReadInt32(StageCode.FirmNumber));
        if (samePlan)
        {
            _added.Read(ref reader);
            ReadTasks(reader.ReadBytes(), TaskSet.Finished);
            ReadTasks(reader.ReadBytes(), TaskSet.LeftToOthers);
            Resume(stage);
        }
        else
        {
            reader.Skip(TaskFields);
        }

        ReadReadings(ref reader, shiftSeconds);
        _stored.Read(ref reader, shiftSeconds, samePlan, carryBeforeSeconds);
        _planId = planId;
        _waitingLength = 0;
        Revision++;
        return samePlan && fields > Fields ? reader.ReadInt32(LogPlace.MostEdition) : null;
    }

    /// <summary>Looks for changes worth storing.</summary>
    public void Review(long nowMilliseconds)
    {
        (long, long) keptRevision = (_holdings.Revision, _bidder.View.RivalChanges);
        ulong kept = _keptRevision == keptRevision ? _noted.Kept : DigestOfKept();
        _keptRevision = keptRevision;
        (long, int, uint, ulong, int?) present = (_bookings.Revision, _bidder.StageCode.Number, _added.Digest, kept, Edition);
        bool isFinishedDue = nowMilliseconds - _notedMilliseconds >= FinishedEveryMilliseconds && _holdings.FinishedCount != _notedFinished;
        if (present != _noted || isFinishedDue)
        {
            _noted = present;
            _notedFinished = _holdings.FinishedCount;
            _notedMilliseconds = nowMilliseconds;
            Revision++;
        }
    }

    public void Write(ref PackWriter writer)
    {
        if (_planId is not { } planId)
        {
            writer.WriteRaw(_waitingLength > 0 ? _waiting.AsSpan(0, _waitingLength) : [MessagePackCode.Nil]);
            return;
        }

        writer.WriteArray(IsAllocatedByGround ? Fields + 1 : Fields);
        writer.Write(planId);
        writer.Write(_bookings.StartUnixMilliseconds);
        writer.Write(_bidder.StageCode.Number);
        _added.Write(ref writer);
        WriteTasks(ref writer, TaskSet.Finished);
        WriteTasks(ref writer, TaskSet.LeftToOthers);

        // A reading is not worth a write of its own, but what is committed on it is stored with it.
        Reading battery = _knowledge.BatteryWattHours ?? new Reading(NoReading, 0);
        Reading storage = _knowledge.FreeMegabytes ?? new Reading(NoReading, 0);
        writer.WriteNumbers([battery.AtSeconds, battery.Amount, storage.AtSeconds, storage.Amount]);
        _stored.Write(ref writer);
        if (Edition is { } edition)
        {
            writer.Write(edition);
        }
    }

    private static byte BitOf(int task) => (byte)(1 << (task % 8));

    private void Resume(StageCode stored)
    {
        // Its word on the auction's end may have gone out before the reboot, and its bundle is gone.
        bool isInDoubt = stored.Stage == Stage.Auction && _knowledge.Header.Refine;
        StageCode code = isInDoubt && stored.NextAttempt is { } again ? again : stored;
        WorkBudget unlimited = WorkBudget.Unlimited;
        _bidder.Enter(code, agreed: false, keep: false, ref unlimited);

        // The bookings that follow may be of added tasks, and their bids go by those tasks' values.
        _stages.TakeInAddedTasks(ref unlimited);
    }

    private ulong DigestOfKept()
    {
        ulong digest = 0;
        foreach (Observation observation in _holdings.Planned)
        {
            if (_stored.IsStored(observation))
            {
                digest += SeededRandom.Mix(BitConverter.DoubleToUInt64Bits(observation.StartSeconds) + (ulong)observation.Task + 1);
            }
        }

        return digest;
    }

    /// <summary>A reading from before a new plan's start gives way to what that plan says of its start.</summary>
    private void ReadReadings(ref PackReader reader, double shiftSeconds)
    {
        Span<double> numbers = [NoReading, 0, NoReading, 0];
        reader.ReadNumbers(numbers);
        var battery = new Reading(numbers[0], numbers[1]);
        var storage = new Reading(numbers[2], numbers[3]);
        double earliestSeconds = Math.Max(0, -shiftSeconds);
        if (battery.AtSeconds >= earliestSeconds)
        {
            _bidder.UpdateBattery(battery with { AtSeconds = battery.AtSeconds + shiftSeconds });
        }

        if (storage.AtSeconds >= earliestSeconds)
        {
            _bidder.UpdateStorage(storage with { AtSeconds = storage.AtSeconds + shiftSeconds });
        }
    }

    private void WriteTasks(ref PackWriter writer, TaskSet set)
    {
        Array.Clear(_bitmap);
        for (int task = 0; task < _knowledge.Tasks.Length; task++)
        {
            bool isIn = set == TaskSet.Finished ? IsVouchedFinished(task) : _bidder.IsLeftToOthers(task);
            if (isIn)
            {
                _bitmap[task / 8] |= BitOf(task);
            }
        }

        writer.WriteBytes(_bitmap.AsSpan().TrimEnd((byte)0));
    }

    /// <summary>After a reboot it vouches for these in its own name. Where others' logs tell what they have done, that would only repeat them.</summary>
    private bool IsVouchedFinished(int task) => _holdings.IsFinished(task) && (!IsAllocatedByGround || _bidder.View.IsOwn(task));

    private void ReadTasks(ReadOnlySpan<byte> bitmap, TaskSet set)
    {
        for (int task = 0; task < Math.Min(bitmap.Length * 8, _knowledge.Tasks.Length); task++)
        {
            if ((bitmap[task / 8] & BitOf(task)) == 0)
            {
                continue;
            }

            if (set == TaskSet.Finished)
            {
                _executor.Finish(task, ClaimLevel.Closed);
            }
            else
            {
                _bidder.Reserve(task);
            }
        }
    }
}
