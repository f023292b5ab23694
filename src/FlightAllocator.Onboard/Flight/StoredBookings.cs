using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Writes the bookings and the kept schedule, and takes them up again after a reboot or under the next plan.</summary>
internal sealed class StoredBookings(Bidder bidder, AddedTasks added, BookingTable bookings, Outcomes outcomes, Expenditure expenditure, TaskCarry carry, BidMargin margin)
{
    /// <summary>An older observation is too long ago to hinder a slew in the new plan.</summary>
    private const double CarriedSlewSeconds = 600;
    private const int MostBlocks = BookingTable.SpareRouteSlots * 3 / 4;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;

    public int MaxBytes => 16 + ((bookings.Capacity + _holdings.Capacity) * (Booking.MaxBytes + BookingTie.MaxBytes));

    /// <summary>A reboot forgets the rivals' claims, so a contested observation must not outlast one.</summary>
    public bool IsStored(in Observation planned) => _holdings.IsKept(planned.Task) && !_view.IsContested(planned.Task);

    /// <summary>Writes the bookings, then the planned observations that are stored.</summary>
    public void Write(ref PackWriter writer)
    {
        int kept = 0;
        foreach (Observation observation in _holdings.Planned)
        {
            kept += IsStored(observation) ? 1 : 0;
        }

        writer.WriteArray(bookings.Count + kept);
        for (int index = 0; index < bookings.Count; index++)
        {
            WriteOne(ref writer, bookings.All[index], bookings.Ties[index]);
        }

        foreach (Observation observation in _holdings.Planned)
        {
            if (IsStored(observation))
            {
                WriteOne(ref writer, bookings.BookingOf(observation, ObservationState.Planned), bookings.TieOf(observation.Task, RoutePlace.Planned));
            }
        }
    }

    /// <summary>Takes up what was written under this plan before a reboot, or under the previous plan.</summary>
    /// <param name="shiftSeconds">From this plan's start to the start from which the stored times count.</param>
    /// <returns>False if any could not be read. The others still count.</returns>
    public bool TryRead(PackReader reader, Lineage lineage, uint storedPlanId, double shiftSeconds)
    {
        bool isWhole = true;
        for (int left = reader.ReadArray(); left > 0; left--)
        {
            isWhole &= TryReadOne(new PackReader(reader.ReadRaw()), lineage, storedPlanId, shiftSeconds);
        }

        return isWhole && !reader.Failed;
    }

    private static void WriteOne(ref PackWriter writer, in Booking booking, in BookingTie tie)
    {
        booking.Write(ref writer, BookingTie.Fields);
        tie.Write(ref writer);
    }

    private static Booking Shifted(in Booking booking, double seconds)
    {
        Observation stored = booking.Observation;
        return booking with { Observation = stored with { StartSeconds = stored.StartSeconds + seconds, EndSeconds = stored.EndSeconds + seconds } };
    }

    private bool TryReadOne(PackReader reader, Lineage lineage, uint storedPlanId, double shiftSeconds)
    {
        Booking booking = Shifted(Booking.ReadOpening(ref reader, out int more), shiftSeconds);
        BookingTie tie = more >= BookingTie.LeastFields ? BookingTie.Read(ref reader, more) : FirstReleaseTieOf(booking, storedPlanId, lineage);
        reader.Require(lineage != Lineage.Same || tie.Task < _view.TaskCount);
        if (reader.Failed)
        {
            return false;
        }

        if (lineage == Lineage.Same)
        {
            Restore(booking, tie);
        }
        else
        {
            Carry(booking, Renumbered(tie, booking, lineage), lineage);
        }

        return true;
    }

    /// <summary>Release 2fd4d41 stored none, and tied a booking to its task only under its own plan.</summary>
    private BookingTie FirstReleaseTieOf(in Booking booking, uint storedPlanId, Lineage lineage)
    {
        if (booking.PlanId != storedPlanId)
        {
            return new BookingTie(Observation.NoTask, RoutePlace.AsTime, Megabytes: 0, CountsInBundle: false);
        }

        RoutePlace place = booking.State switch
        {
            ObservationState.Planned => RoutePlace.Planned,
            ObservationState.Committed or ObservationState.Done => RoutePlace.AsTask,
            _ => RoutePlace.AsTime,
        };
        bool isInReading = booking.Observation.StartSeconds <= _knowledge.FreeMegabytes?.AtSeconds;
        double megabytes = lineage == Lineage.Same && !isInReading ? added.Find(booking.Task)?.DataMegabytes ?? 0 : 0;
        return new BookingTie(booking.Task, place, megabytes, CountsInBundle: true);
    }

    /// <summary>A successor takes the storage to be as it says at its start.</summary>
    private BookingTie Renumbered(in BookingTie tie, in Booking booking, Lineage lineage)
    {
        int task = tie.HasTask ? carry.NewTaskOf(tie.Task) : Observation.NoTask;
        bool isStorageFreed = lineage == Lineage.Successor && booking.Observation.StartSeconds < 0;
        bool isAhead = booking.State == ObservationState.Planned;
        double earlier = isAhead ? tie.EarlierMegabytes : 0;
        bool countsAgain = lineage == Lineage.Successor && !isStorageFreed;
        BookingTie renumbered = tie with { Task = task, CountsInBundle = tie.CountsInBundle && lineage == Lineage.Revision };
        if (isStorageFreed)
        {
            return renumbered with { Megabytes = 0, EarlierMegabytes = isAhead ? earlier + tie.Megabytes : 0 };
        }

        return countsAgain ? renumbered with { Megabytes = tie.Megabytes + earlier, EarlierMegabytes = 0 } : renumbered;
    }

    private void Carry(in Booking booking, in BookingTie tie, Lineage lineage)
    {
        if (tie.Place == RoutePlace.Planned)
        {
            CarryPlanned(booking, tie, lineage);
        }
        else if (BookingTable.IsOpen(booking))
        {
            CarryOpen(booking, tie);
        }
        else
        {
            CarryFinished(booking, tie);
        }
    }

    /// <summary>It stays if the new plan can have nothing of its own so soon, or if that plan holds no auction in which to win it again.</summary>
    private void CarryPlanned(in Booking booking, in BookingTie tie, Lineage lineage)
    {
        bool isUnwanted = tie.HasTask ? _holdings.IsFinished(tie.Task) : lineage == Lineage.Revision;
        if (isUnwanted)
        {
            return;
        }

        if (carry.KeepsHolders && _knowledge.Header.IsAllocatedByGround)
        {
            expenditure.Account();
            if (!bidder.IsBundleFull)
            {
                Restore(booking, tie);
            }
        }
        else if (booking.Observation.StartSeconds < margin.FirstBidSeconds)
        {
            CarryOpen(booking, tie);
        }
    }

    private void CarryOpen(in Booking booking, in BookingTie tie)
    {
        if (bookings.Count >= bookings.Capacity - BookingTable.SpareRouteSlots)
        {
            outcomes.Record(bookings.OutcomeOf(booking with { State = ObservationState.Dropped }, OutcomeCause.NoRoom));
            return;
        }

        bool isTask = tie.HasTask && !_holdings.Contains(tie.Task);
        Restore(booking, tie with { Place = isTask ? RoutePlace.AsTask : RoutePlace.AsTime });
    }

    /// <summary>The battery's reading covers it, so the route needs it only if the next slew starts from it.</summary>
    private void CarryFinished(in Booking booking, in BookingTie tie)
    {
        bool isRecent = booking.Observation.EndSeconds > Math.Max(0, margin.IsTimed ? margin.NowSeconds : 0) - CarriedSlewSeconds;
        bool mayBeReported = booking.State == ObservationState.Missed && tie.HasTask;
        if (isRecent && tie.Place != RoutePlace.Past)
        {
            Restore(booking, tie with { Place = RoutePlace.AsTime });
        }
        else if (mayBeReported || !Expenditure.MayLeaveBookings(booking, tie))
        {
            Restore(booking, tie with { Place = RoutePlace.Past });
        }
        else if (Expenditure.TakesStorage(booking.State))
        {
            expenditure.AddUnbooked(tie.Megabytes);
        }
    }

    private void Restore(in Booking booking, in BookingTie tie)
    {
        Observation observation = booking.Observation with { Task = tie.Task };
        if (tie.Place is RoutePlace.Planned or RoutePlace.AsTask)
        {
            TakeInIfWaiting(tie.Task);
            bidder.Restore(observation, committed: tie.Place == RoutePlace.AsTask);
        }
        else if (tie.Place == RoutePlace.AsTime)
        {
            bidder.Block(observation.StartSeconds, observation.EndSeconds, MostBlocks);
        }

        // The limits may have been lowered since the record was written.
        if (tie.Place != RoutePlace.Planned && !bookings.IsFull)
        {
            bookings.Append(booking, tie);
        }

        if (booking.State == ObservationState.Done && tie.HasTask)
        {
            outcomes.Finish(tie.Task, ClaimLevel.Done);
        }
    }

    /// <summary>The route needs an added task's place and its bid needs its value, even before the schedules are firm.</summary>
    private void TakeInIfWaiting(int task)
    {
        if (added.IsWaiting(task))
        {
            WorkBudget unlimited = WorkBudget.Unlimited;
            bidder.AddTask(task, added.Find(task).GetValueOrDefault(), ref unlimited);
        }
    }
}
