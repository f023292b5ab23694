using FlightAllocator.Core;
using FlightAllocator.Core.Auction;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Execution;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

/// <summary>
/// What has become of the running plan: <c>[plan, start, stage, added tasks, finished tasks, readings, bookings]</c>. A reboot and a
/// change of plan both go through these bytes, which wait here, and are stored as they are, until there is a plan to apply them to.
/// </summary>
internal sealed class MissionMemory
{
    private const int Fields = 7;
    private const double NoReading = -1;

    /// <summary>What others have finished is only a safeguard, and not worth a write each time.</summary>
    private const int FinishedEveryMilliseconds = 600_000;

    private readonly Bidder _bidder;
    private readonly Executor _executor;
    private readonly AddedTasks _added;
    private readonly byte[] _waiting;
    private readonly byte[] _bitmap;
    private int _waitingLength;
    private uint? _planId;
    private (long Bookings, int Stage, uint Added, ulong Kept, int Finished) _noted;
    private long _notedMilliseconds;
    private long _holdingsRevision = -1;

    public MissionMemory(Limits limits, Bidder bidder, Executor executor, AddedTasks added)
    {
        (_bidder, _executor, _added) = (bidder, executor, added);
        _bitmap = new byte[(limits.Tasks + 7) / 8];
        _waiting = new byte[80 + _bitmap.Length + executor.MaxStoredBytes + added.MaxStoredBytes];
    }

    public int MaxBytes => _waiting.Length;

    /// <summary>Rises when there is something new to store.</summary>
    public long Revision { get; private set; }

    public bool TryKeep(ReadOnlySpan<byte> stored)
    {
        _waitingLength = stored.TryCopyTo(_waiting) ? stored.Length : 0;
        return _waitingLength == stored.Length;
    }

    /// <summary>Sets the running plan's memory aside, for the next plan to take up.</summary>
    public void SetAside()
    {
        if (_planId is not null)
        {
            var writer = new PackWriter(_waiting);
            Write(ref writer);
            (_waitingLength, _planId) = (writer.Length, null);
        }
    }

    /// <summary>Applies what was waiting to a plan that has just begun.</summary>
    public void TakeUp(uint planId, double keepBeforeSeconds)
    {
        var reader = new PackReader(_waiting.AsSpan(0, _waitingLength));
        reader.ReadArray(Fields);
        (bool samePlan, long start, int stage) = (reader.ReadUInt32() == planId && !reader.Failed, reader.ReadInt64(), reader.ReadInt32(Stages.Firm));
        WorkBudget unlimited = WorkBudget.Unlimited;
        if (samePlan)
        {
            _added.Read(ref reader);
            ReadFinished(reader.ReadBytes());
            ReadReadings(ref reader);
            _bidder.Enter(stage, agreed: false, keep: false, ref unlimited);
        }
        else
        {
            reader.Skip(3);
        }

        _executor.Read(ref reader, start, samePlan, keepBeforeSeconds);
        (_planId, _waitingLength, Revision) = (planId, 0, Revision + 1);
    }

    /// <summary>Looks for changes worth storing.</summary>
    public void Review(long nowMilliseconds)
    {
        Holdings holdings = _bidder.Holdings;
        bool finishedDue = nowMilliseconds - _notedMilliseconds >= FinishedEveryMilliseconds;
        var now = (_executor.Revision, _bidder.Stage, _added.Digest, _noted.Kept, Finished: finishedDue ? holdings.Finished.Count : _noted.Finished);
        if (_holdingsRevision != holdings.Revision)
        {
            (_holdingsRevision, now.Kept) = (holdings.Revision, 0);
            foreach (Observation observation in holdings.Planned)
            {
                now.Kept += holdings.IsKept(observation.Task) ? SeededRandom.Mix(BitConverter.DoubleToUInt64Bits(observation.StartSeconds) + (ulong)observation.Task + 1) : 0;
            }
        }

        if (now != _noted)
        {
            (_noted, _notedMilliseconds, Revision) = (now with { Finished = holdings.Finished.Count }, nowMilliseconds, Revision + 1);
        }
    }

    public void Write(ref PackWriter writer)
    {
        if (_planId is not { } planId)
        {
            writer.WriteRaw(_waitingLength > 0 ? _waiting.AsSpan(0, _waitingLength) : [MessagePack.MessagePackCode.Nil]);
            return;
        }

        writer.WriteArray(Fields);
        writer.Write(planId);
        writer.Write(_executor.StartUnixMilliseconds);
        writer.Write(_bidder.Stage);
        _added.Write(ref writer);
        Array.Clear(_bitmap);
        for (int task = _bidder.Holdings.Finished.Next(0); task >= 0; task = _bidder.Holdings.Finished.Next(task + 1))
        {
            _bitmap[task / 8] |= (byte)(1 << (task % 8));
        }

        writer.WriteBytes(_bitmap.AsSpan().TrimEnd((byte)0));

        // A reading is not worth a write of its own, but what is committed on it is stored with it.
        (Reading? battery, Reading? storage) = (_bidder.Knowledge.BatteryWattHours, _bidder.Knowledge.FreeMegabytes);
        writer.WriteNumbers([battery?.AtSeconds ?? NoReading, battery?.Amount ?? 0, storage?.AtSeconds ?? NoReading, storage?.Amount ?? 0]);
        _executor.Write(ref writer);
    }

    private void ReadReadings(ref PackReader reader)
    {
        Span<double> numbers = [NoReading, 0, NoReading, 0];
        reader.ReadNumbers(numbers);
        if (numbers[0] >= 0)
        {
            _bidder.Knowledge.ReadBattery(numbers[0], numbers[1]);
        }

        if (numbers[2] >= 0)
        {
            _bidder.Knowledge.ReadStorage(numbers[2], numbers[3]);
        }

        _bidder.BidAfresh();
    }

    private void ReadFinished(ReadOnlySpan<byte> bitmap)
    {
        for (int task = 0; task < Math.Min(bitmap.Length * 8, _bidder.Knowledge.Tasks.Length); task++)
        {
            if ((bitmap[task / 8] & (1 << (task % 8))) != 0)
            {
                _executor.Finish(task, Tier.Closed);
            }
        }
    }
}
