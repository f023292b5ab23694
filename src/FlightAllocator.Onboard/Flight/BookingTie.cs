using FlightAllocator.Core.Routes;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Flight;

/// <summary>How the route holds a booked observation. The numbers are stored.</summary>
internal enum RoutePlace
{
    /// <summary>As a committed observation of its task.</summary>
    AsTask = 0,

    /// <summary>Only as time and energy that are spent.</summary>
    AsTime = 1,

    /// <summary>Not at all: it is over, and the battery's reading covers it.</summary>
    Past = 2,

    /// <summary>As a planned observation. Only the stored form has these, beside the bookings.</summary>
    Planned = 3,
}

/// <summary>What a booking means under the running plan. The booking itself keeps the plan and number by which the payload knows it.</summary>
/// <param name="Task">Its index in the view, or <see cref="Observation.NoTask"/> if the running plan has no such task.</param>
/// <param name="Megabytes">The storage that it takes, unless a reading covers that.</param>
/// <param name="CountsInBundle">It was booked under this plan, or under one that this plan revises.</param>
internal readonly record struct BookingTie(int Task, RoutePlace Place, double Megabytes, bool CountsInBundle)
{
    public const int LeastFields = 4;
    public const int Fields = 5;
    public const int MaxBytes = 26;

    /// <summary>What a planned observation takes that comes before the running plan's start, and so counts only if an earlier plan returns.</summary>
    public double EarlierMegabytes { get; init; }

    public bool HasTask => Task != Observation.NoTask;

    public static BookingTie Read(ref PackReader reader, int fields)
    {
        var tie = new BookingTie(
            (int)reader.ReadInteger(Observation.NoTask, int.MaxValue), (RoutePlace)reader.ReadInt32((int)RoutePlace.Planned), reader.ReadNumber(), reader.ReadBoolean())
        {
            EarlierMegabytes = fields >= Fields ? reader.ReadNumber() : 0,
        };
        reader.Require(tie.Megabytes >= 0 && tie.EarlierMegabytes >= 0 && (tie.HasTask || tie.Place is RoutePlace.AsTime or RoutePlace.Past));
        return tie;
    }

    /// <summary>The same, where the route no longer holds it as its task.</summary>
    public BookingTie WrittenOff() => Place == RoutePlace.AsTask ? this with { Place = RoutePlace.AsTime } : this;

    public void Write(ref PackWriter writer)
    {
        writer.Write(Task);
        writer.Write((int)Place);
        writer.WriteNumber(Megabytes);
        writer.Write(CountsInBundle);
        writer.WriteNumber(EarlierMegabytes);
    }
}
