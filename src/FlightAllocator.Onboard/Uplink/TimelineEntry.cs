using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>All that decides a plan's place among others, so that a neighbour's can be judged before it is fetched.</summary>
/// <param name="DurationSeconds">0 for a planar plan, which has no period.</param>
internal readonly record struct TimelineEntry(PlanNotice Notice, double DurationSeconds)
{
    public const int Fields = PlanNotice.Fields + 1;

    public uint PlanId => Notice.PlanId;

    public long Start => Notice.StartUnixMilliseconds;

    public double End => Start + (1000 * DurationSeconds);

    public long Signed => Notice.SignedUnixMilliseconds;

    public bool IsTimed => DurationSeconds > 0;

    private PlanHeader Header => new() { Revision = Notice.Revision, StartUnixMilliseconds = Start, DurationSeconds = DurationSeconds };

    public static TimelineEntry Of(in PlanHeader header, in PlanOffer offer) => new(
        new PlanNotice(offer.PlanId, header.Revision, header.StartUnixMilliseconds, offer.SignedUnixMilliseconds),
        header.Model == RouteModel.Orbital ? header.DurationSeconds : 0);

    public static TimelineEntry Read(ref PackReader reader) => new(PlanNotice.Read(ref reader), reader.ReadUInt32());

    /// <summary>The length goes in whole seconds, to fit the smallest packet.</summary>
    public void Write(ref PackWriter writer)
    {
        Notice.Write(ref writer);
        writer.Write((long)Math.Ceiling(DurationSeconds));
    }

    public bool IsOlderThan(in TimelineEntry other) => Notice.IsOlderThan(other.Notice);

    public bool Revises(in TimelineEntry other) => PlanKinship.Revises(Header, Signed, other.Header);

    /// <summary>The ground sent it after the other, and with a higher revision.</summary>
    public bool Outranks(in TimelineEntry other) => Notice.Revision > other.Notice.Revision && Signed > other.Signed;

    /// <summary>It is meant instead of a plan that starts later, and not to be flown before that one.</summary>
    public bool Overrules(in TimelineEntry later) => Outranks(later) && (Revises(later) || End > (later.Start + later.End) / 2);

    /// <summary>It ends a plan with a later start that has begun: one of the two was sent after that start, so they do not simply follow each other.</summary>
    public bool GoesBackFrom(in TimelineEntry later) => (Signed >= later.Start && Overrules(later)) || (later.Signed >= later.Start && Revises(later));
}
