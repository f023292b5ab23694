using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.News;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// What has become of the running plan: <c>[plan, start, stage code, added tasks, finished tasks, others' tasks, readings, bookings,
/// edition, hearsay, storage used, previous plan, tasks once held, earlier tasks]</c>. A reboot and a change of plan both go through
/// these bytes, which wait here, and are stored as they are, until there is a plan to apply them to.
/// </summary>
internal sealed class PlanProgress(
    Bidder bidder,
    AddedTasks added,
    BookingTable bookings,
    StoredBookings stored,
    StoredTaskSets sets,
    StoredReadings readings,
    Expenditure expenditure,
    TaskCarry carry,
    EarlierTasks earlier,
    OwnNotices notices,
    StageController stages)
{
    /// <summary>Those that release 2fd4d41 stored.</summary>
    private const int FirstFields = 8;
    private const int Fields = 14;

    /// <summary>The added, the finished and the others' tasks, whose numbers mean nothing under another plan.</summary>
    private const int TaskFields = 3;

    /// <summary>What others have finished is only a safeguard, and not worth a write each time.</summary>
    private const int FinishedEveryMilliseconds = 600_000;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly byte[] _waiting = new byte[128 + Expenditure.MaxStoredBytes + earlier.MaxStoredBytes + sets.MaxBytes + stored.MaxBytes + added.MaxStoredBytes];
    private int _waitingLength;
    private uint? _planId;

    /// <summary>Known if the bytes were set aside since the boot.</summary>
    private Lineage? _lineage;

    /// <summary>What stood when <see cref="Revision"/> last rose.</summary>
    private (long Bookings, int Stage, uint Added, ulong Kept, int? Edition) _noted;
    private int _notedFinished;
    private long _notedMilliseconds;
    private (long Holdings, long Rivals) _keptRevision = (-1, -1);

    public int MaxBytes => _waiting.Length;

    /// <summary>Rises when there is something new to store.</summary>
    public long Revision { get; private set; }

    /// <summary>The plan that ran before this one; 0 if there was none.</summary>
    public uint PreviousPlanId { get; private set; }

    private int? Edition => _knowledge.Header.IsAllocatedByGround ? notices.Edition : null;

    /// <summary>Takes the stored bytes at a boot. False if they do not fit.</summary>
    public bool TryLoad(ReadOnlySpan<byte> bytes)
    {
        bool fits = bytes.TryCopyTo(_waiting);
        _waitingLength = fits ? bytes.Length : 0;
        return fits;
    }

    /// <summary>The bytes that wait were written under this plan.</summary>
    public bool IsLoadedFor(uint planId)
    {
        var reader = new PackReader(_waiting.AsSpan(0, _waitingLength));
        reader.ReadArray(FirstFields);
        return reader.ReadUInt32() == planId && !reader.Failed;
    }

    /// <summary>Sets the running plan's progress aside for the next plan, with just those observations that are surely this satellite's.</summary>
    public void HandOver(Plan running, Plan next, Lineage lineage)
    {
        Invariant.Require(_planId is not null && !bidder.IsBusy);
        WorkBudget unlimited = WorkBudget.Unlimited;
        stages.FirmUpIfAgreed(ref unlimited);
        carry.Gather(running, next, lineage);
        readings.HandOver(next, lineage);
        bidder.HandOver();
        var writer = new PackWriter(_waiting);
        Write(ref writer);
        _waitingLength = writer.Length;
        _planId = null;
        _lineage = lineage;
    }

    /// <summary>Applies what was waiting to a plan that has just begun. Returns the edition of its own log, if it had one under this plan.</summary>
    public int? TakeUp(uint planId)
    {
        Invariant.Require(_planId is null);
        var reader = new PackReader(_waiting.AsSpan(0, _waitingLength));
        reader.ReadArray(FirstFields);
        PackReader edition = FieldAt(reader, FirstFields);
        PackReader hearsay = FieldAt(reader, FirstFields + 1);
        PackReader used = FieldAt(reader, FirstFields + 2);
        PackReader previous = FieldAt(reader, FirstFields + 3);
        PackReader onceHeld = FieldAt(reader, FirstFields + 4);
        earlier.Read(FieldAt(reader, FirstFields + 5));
        uint storedPlanId = reader.ReadUInt32();
        long storedStart = reader.ReadInt64();
        var stage = new StageCode(reader.ReadInt32(StageCode.FirmNumber));
        Lineage lineage = _lineage ?? LineageAtBoot(planId, storedStart);
        if (lineage == Lineage.Same)
        {
            added.Read(ref reader);
            sets.Read(reader.ReadBytes(), TaskSet.Finished);
            sets.Read(reader.ReadBytes(), TaskSet.LeftToOthers);
            sets.Read(hearsay.ReadBytes(), TaskSet.Hearsay);
            sets.Read(onceHeld.ReadBytes(), TaskSet.OnceHeld);
            Resume(stage);
        }
        else
        {
            reader.Skip(TaskFields);
            earlier.RestoreFinished();
            carry.Apply();
        }

        double shiftSeconds = (storedStart - bookings.StartUnixMilliseconds) / 1000.0;
        readings.Read(ref reader, lineage, shiftSeconds);
        expenditure.Read(used, lineage, storedStart);
        stored.Read(ref reader, lineage, storedPlanId, shiftSeconds);
        expenditure.Account();
        PreviousPlanId = lineage == Lineage.Same ? previous.ReadUInt32() : storedPlanId;
        _planId = planId;
        _waitingLength = 0;
        Revision++;
        bool hasEdition = lineage == Lineage.Same && edition.NextType == MessagePackType.Integer;
        return hasEdition ? edition.ReadInt32(LogPlace.MostEdition) : null;
    }

    /// <summary>Looks for changes worth storing.</summary>
    public void Review(long nowMilliseconds)
    {
        (long, long) keptRevision = (_holdings.Revision, bidder.View.RivalChanges);
        ulong kept = _keptRevision == keptRevision ? _noted.Kept : DigestOfKept();
        _keptRevision = keptRevision;
        (long, int, uint, ulong, int?) present = (bookings.Revision, bidder.StageCode.Number, added.Digest, kept, Edition);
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

        writer.WriteArray(Fields);
        writer.Write(planId);
        writer.Write(bookings.StartUnixMilliseconds);
        writer.Write(bidder.StageCode.Number);
        added.Write(ref writer);
        sets.Write(ref writer, TaskSet.Finished);
        sets.Write(ref writer, TaskSet.LeftToOthers);
        readings.Write(ref writer);
        stored.Write(ref writer);
        if (Edition is { } edition)
        {
            writer.Write(edition);
        }
        else
        {
            writer.WriteNil();
        }

        sets.Write(ref writer, TaskSet.Hearsay);
        expenditure.Write(ref writer);
        writer.Write(PreviousPlanId);
        sets.Write(ref writer, TaskSet.OnceHeld);
        earlier.Write(ref writer);
    }

    /// <summary>A reader at a later field. It has failed if there is none, and so gives empty values.</summary>
    private static PackReader FieldAt(PackReader firstField, int index)
    {
        firstField.Skip(index);
        return firstField;
    }

    /// <summary>Release 2fd4d41 can have lost power between storing a new plan and its state. The old plan's tasks are then unknown.</summary>
    private Lineage LineageAtBoot(uint planId, long storedStartUnixMilliseconds)
    {
        if (IsLoadedFor(planId))
        {
            return Lineage.Same;
        }

        return storedStartUnixMilliseconds == bookings.StartUnixMilliseconds ? Lineage.Afresh : Lineage.Successor;
    }

    private void Resume(StageCode storedStage)
    {
        // Its word on the auction's end may have gone out before the reboot, and its bundle is gone.
        bool isInDoubt = storedStage.Stage == Stage.Auction && _knowledge.Header.Refine;
        StageCode code = isInDoubt && storedStage.NextAttempt is { } again ? again : storedStage;
        WorkBudget unlimited = WorkBudget.Unlimited;
        bidder.Enter(code, agreed: false, keep: false, ref unlimited);

        // The bookings that follow may be of added tasks, and their bids go by those tasks' values.
        stages.TakeInAddedTasks(ref unlimited);
    }

    private ulong DigestOfKept()
    {
        ulong digest = 0;
        foreach (Observation observation in _holdings.Planned)
        {
            if (stored.IsStored(observation))
            {
                digest += SeededRandom.Mix(BitConverter.DoubleToUInt64Bits(observation.StartSeconds) + (ulong)observation.Task + 1);
            }
        }

        return digest;
    }
}
