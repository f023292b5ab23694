using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Warns, once for each, of a task that was added through this satellite and for which it knows of no bid.</summary>
internal sealed class UnclaimedWatch(Bidder bidder, AddedTasks added, BookingTable bookings, TrustedClock clock, EventLog events)
{
    /// <summary>A task is warned of when two looks in a row find it without a claim.</summary>
    private const double LookSeconds = 300;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;

    /// <summary>For each of its own slots: the task that was last seen there, and how many looks have found it without a claim.</summary>
    private readonly (int Number, int Looks)[] _seen = new (int, int)[PlanValidator.MaxAddedTasksPerSatellite];
    private long _nextLookMilliseconds;

    public void Begin() => Array.Clear(_seen);

    public void Cycle(long nowMilliseconds)
    {
        if (nowMilliseconds < _nextLookMilliseconds || bidder.Stage != Stage.Firm)
        {
            return;
        }

        _nextLookMilliseconds = nowMilliseconds + (long)(1000 * LookSeconds / clock.Rate);
        int slots = _knowledge.Header.AddedTasksPerSatellite;
        for (int position = 0; position < slots; position++)
        {
            Look(ref _seen[position], added.TaskIn((_view.Self * slots) + position));
        }
    }

    private void Look(ref (int Number, int Looks) seen, int task)
    {
        const int LooksToWarn = 2;
        bool isUnclaimed = added.Find(task) is not null && !_holdings.IsFinished(task) && bidder.HolderOf(task) == Claim.Nobody;
        int number = added.NumberOf(task);
        int looksBefore = seen.Number == number ? seen.Looks : 0;
        seen = (number, isUnclaimed ? Math.Min(LooksToWarn + 1, looksBefore + 1) : 0);
        if (seen.Looks == LooksToWarn)
        {
            events.Raise(EventCode.TaskUnclaimed, number, bookings.PlanId);
        }
    }
}
