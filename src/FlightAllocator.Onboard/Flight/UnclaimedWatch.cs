using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Watches the tasks that were added through this satellite and have no bid that it knows of: it warns once of each, and closes it at its deadline.
/// Once the plan is over, it also closes those that it has held and given up.
/// </summary>
internal sealed class UnclaimedWatch(PlanStore plans, Bidder bidder, AddedTasks added, BookingTable bookings, Outcomes outcomes, BidMargin margin, TrustedClock clock, EventLog events)
{
    /// <summary>A task is warned of when two looks in a row find it without a claim.</summary>
    private const double LookSeconds = 300;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;

    /// <summary>For each of its own slots: the task that was last seen there, and how many looks have found it without a claim.</summary>
    private readonly (int Number, int Looks)[] _seen = new (int, int)[PlanValidator.MaxAddedTasksPerSatellite];
    private long _nextLookMilliseconds;

    private int Slots => _knowledge.Header.AddedTasksPerSatellite;

    public void Begin() => Array.Clear(_seen);

    public void Cycle(long nowMilliseconds)
    {
        if (nowMilliseconds < _nextLookMilliseconds || bidder.Stage != Stage.Firm || bidder.IsBusy)
        {
            return;
        }

        _nextLookMilliseconds = nowMilliseconds + (long)(1000 * LookSeconds / clock.Rate);
        CloseExpired();
        for (int position = 0; position < Slots; position++)
        {
            Look(ref _seen[position], OwnTask(position));
        }
    }

    public void CloseExpired()
    {
        for (int slot = 0; slot < plans.ActivePlan.AddedTaskSlots && margin.IsTimed; slot++)
        {
            int task = added.TaskIn(slot);

            // The origin may have left the plan in the belief that this satellite holds the task.
            bool isLeftToThis = margin.NowSeconds > _knowledge.Header.DurationSeconds && _holdings.HasEverHeld(task);
            bool answersForIt = slot / Slots == _view.Self || isLeftToThis;
            if (answersForIt && IsUnclaimed(task) && added.Find(task)?.DeadlineSeconds < margin.NowSeconds)
            {
                outcomes.Record(bookings.LossOf(task, OutcomeCause.Unclaimed));
                outcomes.Finish(task, ClaimLevel.Closed);
            }
        }
    }

    private int OwnTask(int position) => added.TaskIn((_view.Self * Slots) + position);

    private bool IsUnclaimed(int task) => added.Find(task) is not null && !_holdings.IsFinished(task) && bidder.HolderOf(task) == Claim.Nobody;

    private void Look(ref (int Number, int Looks) seen, int task)
    {
        const int LooksToWarn = 2;
        int number = added.NumberOf(task);
        int looksBefore = seen.Number == number ? seen.Looks : 0;
        bool isForNextPlan = added.Find(task)?.ReleaseSeconds >= plans.NextStartSeconds;
        seen = (number, IsUnclaimed(task) && !isForNextPlan ? Math.Min(LooksToWarn + 1, looksBefore + 1) : 0);
        if (seen.Looks == LooksToWarn)
        {
            events.Raise(EventCode.TaskUnclaimed, number, bookings.PlanId);
        }
    }
}
