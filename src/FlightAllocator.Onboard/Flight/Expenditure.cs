using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes.Orbital;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Lets finished observations give back their room in the route and among the bookings, while the charge, the storage and
/// the share of the bundle limit that they used stay spent.
/// </summary>
internal sealed class Expenditure(Bidder bidder, BookingTable bookings)
{
    public const int MaxStoredBytes = 32;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;

    /// <summary>Taken by observations that are no longer among the bookings, since the storage's reading if there is one.</summary>
    private double _unbookedMegabytes;

    /// <summary>What was used under the plan before this one. A wrong clock can end a plan early, and it then comes back.</summary>
    private (long StartUnixMilliseconds, double Megabytes) _earlier;

    /// <summary>An observation that nobody has reported may have been made all the same.</summary>
    public static bool TakesStorage(ObservationState state) => state is not (ObservationState.Failed or ObservationState.Dropped);

    /// <summary>Once it is past, only the logbook needs it. A schedule lists what is done.</summary>
    public static bool MayLeaveBookings(in Booking booking, in BookingTie tie) => booking.State != ObservationState.Done || !tie.CountsInBundle;

    /// <summary>Tells the bidder what is spent beside its route. It comes after any change to the bookings.</summary>
    public void Account()
    {
        int tasks = 0;
        double megabytes = _unbookedMegabytes;
        for (int index = 0; index < bookings.Count; index++)
        {
            ObservationState state = bookings.All[index].State;
            BookingTie tie = bookings.Ties[index];
            if (tie.Place != RoutePlace.AsTask && TakesStorage(state))
            {
                megabytes += tie.Megabytes;
                tasks += tie.CountsInBundle && state != ObservationState.Missed ? 1 : 0;
            }
        }

        bidder.UpdateSpent(new Spent(tasks, megabytes));
    }

    /// <summary>Whether there is storage for a booking that no route checks, after those before it.</summary>
    public bool HasStorageFor(int booking)
    {
        double megabytes = _unbookedMegabytes;
        for (int index = 0; index <= booking; index++)
        {
            megabytes += TakesStorage(bookings.All[index].State) ? bookings.Ties[index].Megabytes : 0;
        }

        return bookings.Ties[booking].Megabytes == 0 || megabytes <= (_knowledge.FreeMegabytes?.Amount ?? _knowledge.Satellite.StorageMegabytes);
    }

    public void AddUnbooked(double megabytes) => _unbookedMegabytes += megabytes;

    /// <summary>The route knows no time before the plan's start. So an earlier reading counts for the start, less the most that can be used until then.</summary>
    public void TakeBatteryReading(double nowSeconds, double wattHours)
    {
        PowerSystem power = _knowledge.Satellite.Power;
        wattHours += Math.Min(0, power.LeastIdleGainOver(Math.Max(0, -nowSeconds)));
        double slewSeconds = new SlewModel(_knowledge.Satellite).LongestSeconds;
        foreach (ref readonly Booking booking in bookings.All)
        {
            (_, double start, double end, _) = booking.Observation;
            bool comesFirst = nowSeconds < 0 && start < 0 && end > nowSeconds;
            wattHours -= comesFirst ? ((power.SlewWatts * slewSeconds) + (power.ImagingWatts * (end - start))) / 3600 : 0;
        }

        bidder.UpdateBattery(new Reading(Math.Max(0, nowSeconds), Math.Max(0, wattHours)));
    }

    /// <summary>The reading covers every observation that has begun.</summary>
    public void TakeStorageReading(Reading freeMegabytes)
    {
        _unbookedMegabytes = 0;
        for (int index = 0; index < bookings.Count; index++)
        {
            BookingTie tie = bookings.Ties[index];
            bool isCovered = tie.Place == RoutePlace.Past || bookings.All[index].Observation.StartSeconds <= freeMegabytes.AtSeconds;
            if (isCovered && tie.Megabytes > 0)
            {
                bookings.SetTie(index, tie with { Megabytes = 0 });
            }
        }

        bidder.UpdateStorage(freeMegabytes);
        Account();
    }

    /// <summary>When spent time crowds the route, leaves only the last finished observation there, from which the next slew starts.</summary>
    public void MakeRoom(double nowSeconds)
    {
        bool isCrowded = _holdings.WithoutTask > BookingTable.SpareRouteSlots / 2 || bookings.Count > bookings.Capacity - BookingTable.SpareRouteSlots;
        if (isCrowded && CountOver(nowSeconds) is > 1 and var over)
        {
            LeaveBehind(over - 1);
        }
    }

    /// <summary>
    /// The clock has been set. No time has really passed, so the battery holds no more than it did, and whatever is
    /// finished is in the past even if its time has yet to come.
    /// </summary>
    /// <param name="wasSeconds">What the time was taken to be before.</param>
    public void FollowClock(double wasSeconds, double nowSeconds)
    {
        if (wasSeconds <= 0 && nowSeconds <= 0)
        {
            return;
        }

        Reading? before = bidder.EstimateBattery(wasSeconds);
        Reading? after = bidder.EstimateBattery(nowSeconds);
        LeaveBehind(CountOver(Math.Max(wasSeconds, nowSeconds)));
        double atSeconds = Math.Max(0, nowSeconds);
        if (before is { } was && after is { } would)
        {
            bidder.UpdateBattery(new Reading(atSeconds, Math.Min(was.Amount, would.Amount)));
        }

        if (_knowledge.FreeMegabytes is { } free && free.AtSeconds > atSeconds)
        {
            bidder.UpdateStorage(free with { AtSeconds = atSeconds });
        }
    }

    public void Write(ref PackWriter writer)
    {
        double usedMegabytes = _unbookedMegabytes;
        for (int index = 0; index < bookings.Count; index++)
        {
            usedMegabytes += TakesStorage(bookings.All[index].State) ? bookings.Ties[index].Megabytes : 0;
        }

        writer.WriteNumbers([_unbookedMegabytes, usedMegabytes, _earlier.StartUnixMilliseconds, _earlier.Megabytes]);
    }

    /// <summary>Takes up what was written, or starts from nothing if the reader has failed.</summary>
    /// <param name="storedStartUnixMilliseconds">Of the plan that it was written under.</param>
    public void Read(PackReader reader, Lineage lineage, long storedStartUnixMilliseconds)
    {
        Span<double> numbers = [0, 0, 0, 0];
        reader.ReadNumbers(numbers);
        _unbookedMegabytes = numbers[0];
        _earlier = ((long)numbers[2], numbers[3]);
        if (lineage == Lineage.Successor)
        {
            _unbookedMegabytes = _earlier.StartUnixMilliseconds == bookings.StartUnixMilliseconds ? _earlier.Megabytes : 0;
            _earlier = (storedStartUnixMilliseconds, numbers[1]);
        }
    }

    /// <summary>How many bookings, from the first, have ended and are done with.</summary>
    private int CountOver(double bySeconds)
    {
        int count = 0;
        while (count < bookings.Count && IsOver(count, bySeconds))
        {
            count++;
        }

        return count;
    }

    private bool IsOver(int index, double bySeconds)
    {
        Booking booking = bookings.All[index];
        return bookings.Ties[index].Place == RoutePlace.Past || (!BookingTable.IsOpen(booking) && booking.Observation.EndSeconds <= bySeconds);
    }

    /// <summary>Takes so many bookings, from the first, out of the route.</summary>
    private void LeaveBehind(int count)
    {
        double untilSeconds = double.NegativeInfinity;
        for (int index = count - 1; index >= 0; index--)
        {
            Booking booking = bookings.All[index];
            BookingTie tie = bookings.Ties[index];
            if (tie.Place != RoutePlace.Past)
            {
                untilSeconds = Math.Max(untilSeconds, booking.Observation.EndSeconds);
                bookings.SetTie(index, tie with { Place = RoutePlace.Past });
            }

            if (MayLeaveBookings(booking, tie))
            {
                _unbookedMegabytes += TakesStorage(booking.State) ? tie.Megabytes : 0;
                bookings.Remove(index);
            }
        }

        if (double.IsFinite(untilSeconds))
        {
            bidder.ForgetPast(untilSeconds);
        }

        Account();
    }
}
