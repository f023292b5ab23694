using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.News;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// What has become of the running plan. A reboot and a change of plan both go through the same bytes, which wait here,
/// and are stored as they are, until there is a plan to apply them to.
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
    StageController stages,
    EventLog events)
{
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

    private enum Field
    {
        Plan,
        Start,
        StageCode,
        AddedTasks,
        FinishedTasks,
        OthersTasks,
        Readings,

        /// <summary>The last that release 2fd4d41 stored.</summary>
        Bookings,
        Edition,
        Hearsay,
        StorageUsed,
        PreviousPlan,
        TasksOnceHeld,
        EarlierTasks,
    }

    public int MaxBytes => _waiting.Length;

    /// <summary>Rises when there is something new to store.</summary>
    public long Revision { get; private set; }

    /// <summary>The plan that ran before this one; 0 if there was none.</summary>
    public uint PreviousPlanId { get; private set; }

    private int? Edition => _knowledge.Header.IsAllocatedByGround ? notices.Edition : null;

    /// <summary>Takes the stored bytes at a boot. The reader fails if they do not fit.</summary>
    public void Load(ref PackReader reader)
    {
        ReadOnlySpan<byte> bytes = reader.ReadRaw();
        reader.Require(new PackReader(bytes).NextType is MessagePackType.Array or MessagePackType.Nil && bytes.TryCopyTo(_waiting));
        _waitingLength = reader.Failed ? 0 : bytes.Length;
    }

    /// <summary>The bytes that wait were written under this plan.</summary>
    public bool IsLoadedFor(uint planId) => planId != 0 && At(Field.Plan).ReadUInt32() == planId;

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
        uint storedPlanId = At(Field.Plan).ReadUInt32();
        long storedStart = At(Field.Start).ReadInteger(0, PlanValidator.MaxUnixMilliseconds);
        Lineage lineage = _lineage ?? LineageAtBoot(planId, storedStart);
        earlier.Read(At(Field.EarlierTasks));
        bool isWhole = true;
        if (lineage == Lineage.Same)
        {
            isWhole = TryTakeUpTasks();
        }
        else
        {
            earlier.RestoreFinished();
            carry.Apply();
        }

        double shiftSeconds = (storedStart - bookings.StartUnixMilliseconds) / 1000.0;
        isWhole &= readings.TryRead(At(Field.Readings), lineage, shiftSeconds);
        expenditure.Read(At(Field.StorageUsed), lineage, storedStart);
        isWhole &= stored.TryRead(At(Field.Bookings), lineage, storedPlanId, shiftSeconds);
        expenditure.Account();
        if (!isWhole && storedPlanId != 0)
        {
            events.Raise(EventCode.SectionLost, (int)RecordKind.State, (int)StateSection.Progress);
        }

        PreviousPlanId = lineage == Lineage.Same ? At(Field.PreviousPlan).ReadUInt32() : storedPlanId;
        bool hasEdition = lineage == Lineage.Same && At(Field.Edition).NextType == MessagePackType.Integer;
        int? edition = hasEdition ? At(Field.Edition).ReadInt32(LogPlace.MostEdition) : null;
        _planId = planId;
        _waitingLength = 0;
        Revision++;
        return edition;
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

        writer.WriteArray((int)Field.EarlierTasks + 1);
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

    /// <summary>Each field of the bytes that wait has its own reader, so a bad one spoils no other. It has failed if there is no such field, and so gives empty values.</summary>
    private PackReader At(Field field)
    {
        var reader = new PackReader(_waiting.AsSpan(0, _waitingLength));
        reader.ReadArray((int)field + 1);
        reader.Skip((int)field);
        return reader;
    }

    private bool TryTakeUpTasks()
    {
        PackReader addedTasks = At(Field.AddedTasks);
        added.Read(ref addedTasks);
        sets.Read(At(Field.FinishedTasks).ReadBytes(), TaskSet.Finished);
        sets.Read(At(Field.OthersTasks).ReadBytes(), TaskSet.LeftToOthers);
        sets.Read(At(Field.Hearsay).ReadBytes(), TaskSet.Hearsay);
        sets.Read(At(Field.TasksOnceHeld).ReadBytes(), TaskSet.OnceHeld);
        Resume(new StageCode(Math.Max(bidder.StageCode.Number, At(Field.StageCode).ReadInt32(StageCode.FirmNumber))));
        return !addedTasks.Failed;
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
