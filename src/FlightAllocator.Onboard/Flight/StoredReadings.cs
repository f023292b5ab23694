using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Takes the battery's and the storage's readings through a reboot, and into the next plan.</summary>
internal sealed class StoredReadings(Bidder bidder, BidMargin margin)
{
    private static readonly Reading None = new(-1, 0);

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;

    /// <summary>Without a trusted clock, the last observation is the latest time that is known to have come.</summary>
    private double NowSeconds
    {
        get
        {
            double lastSeconds = _holdings.CommittedCount > 0 ? _holdings.All[_holdings.CommittedCount - 1].EndSeconds : 0;
            return margin.IsTimed ? margin.NowSeconds : lastSeconds;
        }
    }

    /// <summary>Works out the charge that this plan leaves to the next. The ground cannot know it, since the satellites choose what they fly.</summary>
    public void HandOver(Plan next, Lineage lineage)
    {
        double nextStartSeconds = (next.Header.StartUnixMilliseconds - _knowledge.Header.StartUnixMilliseconds) / 1000.0;
        double atSeconds = Math.Max(NowSeconds, nextStartSeconds);
        bool hasFlown = atSeconds > 0;
        if (!hasFlown || bidder.EstimateBattery(atSeconds) is not { } charge)
        {
            return;
        }

        // Ahead of a successor the estimate may be a day old, so the ground's word counts too.
        double gapSeconds = Math.Max(0, nextStartSeconds - Math.Max(charge.AtSeconds, _knowledge.Header.DurationSeconds));
        bool isAhead = gapSeconds > 0 || (lineage == Lineage.Successor && NowSeconds < nextStartSeconds);
        PowerSystem power = next.Satellites[next.IndexOfAddress(_knowledge.Satellite.Address)].Power;
        double wattHours = Math.Max(0, charge.Amount + _knowledge.Satellite.Power.LeastIdleGainOver(gapSeconds));
        wattHours = isAhead && power.IsModelled ? Math.Min(wattHours, power.InitialWattHours) : wattHours;
        bidder.UpdateBattery(new Reading(Math.Max(charge.AtSeconds, nextStartSeconds), wattHours));
    }

    /// <summary>A reading is not worth a write of its own, but what is committed on it is stored with it.</summary>
    public void Write(ref PackWriter writer)
    {
        Reading battery = _knowledge.BatteryWattHours ?? None;
        Reading storage = _knowledge.FreeMegabytes ?? None;
        writer.WriteNumbers([battery.AtSeconds, battery.Amount, storage.AtSeconds, storage.Amount]);
    }

    /// <summary>A reading from before a successor's start gives way to what that plan says of its start.</summary>
    public bool TryRead(PackReader reader, Lineage lineage, double shiftSeconds)
    {
        Span<double> numbers = [None.AtSeconds, None.Amount, None.AtSeconds, None.Amount];
        reader.ReadNumbers(numbers);
        reader.Require(IsSound(new Reading(numbers[0], numbers[1])) && IsSound(new Reading(numbers[2], numbers[3])));
        if (reader.Failed)
        {
            return false;
        }

        double earliestSeconds = lineage == Lineage.Successor ? -shiftSeconds : double.NegativeInfinity;
        if (new Reading(numbers[0], numbers[1]) is var battery && battery != None && battery.AtSeconds >= earliestSeconds)
        {
            bidder.UpdateBattery(battery with { AtSeconds = battery.AtSeconds + shiftSeconds });
        }

        if (new Reading(numbers[2], numbers[3]) is var storage && storage != None && storage.AtSeconds >= earliestSeconds)
        {
            bidder.UpdateStorage(storage with { AtSeconds = storage.AtSeconds + shiftSeconds });
        }

        return true;
    }

    private static bool IsSound(Reading reading) => double.IsFinite(reading.AtSeconds) && double.IsFinite(reading.Amount);
}
