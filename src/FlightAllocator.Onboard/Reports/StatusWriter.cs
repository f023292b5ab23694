using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Reports;

/// <summary>Writes the status report.</summary>
internal sealed class StatusWriter(
    Limits limits,
    Link[] links,
    Authenticator authenticator,
    PlanStore plans,
    Bidder bidder,
    Neighbourhood neighbours,
    AddedTasks added,
    Agreement agreement,
    PlanRunner runner,
    BookingTable bookings,
    OwnCondition condition,
    TrustedClock clock,
    ClockComparison clocks,
    PlanAlerts planAlerts,
    PayloadWatch payload,
    Records records,
    SafeMode safeMode,
    Housekeeping housekeeping,
    EventLog events)
{
    /// <summary>A planar plan's times can be too great for a whole number.</summary>
    private const double MostStartMilliseconds = 1e15;

    private readonly View _view = bidder.View;
    private readonly Holdings _holdings = bidder.Holdings;

    private enum MemberList
    {
        None,
        Awaited,
        Released,
    }

    public int MaxBytes => NodeStatus.MaxReportBytes(limits.Satellites, links.Length);

    private NodeAlerts Alerts =>
        AlertIf(condition.IsOnHold, NodeAlerts.Held)
        | AlertIf(!clock.IsTrusted, NodeAlerts.ClockUntrusted)
        | AlertIf(clocks.IsSkewed, NodeAlerts.ClockSkew)
        | planAlerts.Raised
        | AlertIf(safeMode.IsOn, NodeAlerts.SafeMode)
        | AlertIf(payload.IsSilent, NodeAlerts.PayloadSilent)
        | AlertIf(records.IsStorageFailing, NodeAlerts.StorageFailing)
        | AlertIf(condition.FailedSensors != 0, NodeAlerts.SensorFault)
        | AlertIf(!authenticator.Signs, NodeAlerts.Unauthenticated)
        | AlertIf(authenticator.IsRotatingKeys, NodeAlerts.RotatingKeys);

    public void Write(ref PackWriter writer, long nowMilliseconds)
    {
        writer.WriteArray(NodeStatus.ReportFields);
        Summarise(nowMilliseconds).Write(ref writer);
        WriteMembers(ref writer, MemberList.Awaited);
        WriteMembers(ref writer, MemberList.Released);
        writer.WriteArray(links.Length);
        foreach (Link link in links)
        {
            LinkStatus.Write(ref writer, link.Counters);
        }

        safeMode.Status.Write(ref writer);
    }

    private static NodeAlerts AlertIf(bool condition, NodeAlerts alert) => condition ? alert : NodeAlerts.None;

    private void WriteMembers(ref PackWriter writer, MemberList list)
    {
        int count = 0;
        for (int member = 0; member < _view.MemberCount; member++)
        {
            count += ListOf(member) == list ? 1 : 0;
        }

        writer.WriteArray(count);
        ReadOnlySpan<PlanSatellite> satellites = plans.ActivePlan.Satellites;
        for (int member = 0; member < _view.MemberCount; member++)
        {
            if (ListOf(member) == list)
            {
                writer.Write(satellites[member].Address);
            }
        }
    }

    private MemberList ListOf(int member)
    {
        if (_view.IsReleased(member))
        {
            return MemberList.Released;
        }

        bool isAwaited = member != _view.Self && !agreement.HasWitness(member);
        return isAwaited ? MemberList.Awaited : MemberList.None;
    }

    private NodeStatus Summarise(long nowMilliseconds)
    {
        Plan plan = plans.ActivePlan;
        (Observation? next, uint earlierPlanId) = FirstOpenObservation();
        return new NodeStatus
        {
            State = runner.State,
            UptimeSeconds = housekeeping.UptimeSeconds(nowMilliseconds),
            PlanId = runner.PlanId ?? 0,
            PlanRevision = plan.Header.Revision,
            Members = _view.MemberCount,
            Neighbours = neighbours.HeardCount,
            Tasks = plan.Tasks.Length,
            AssignedTasks = CountAssignedTasks(),
            OwnTasks = CountOpenObservations(),
            ViewDigest = agreement.Digest,
            WindowsLeftOut = bidder.WindowsLeftOut,
            Stage = bidder.StageCode.Round,
            AddedTasks = added.EverAdded,
            FinishedTasks = _holdings.FinishedCount + (added.EverAdded - added.Count),
            Alerts = Alerts,
            UnixMilliseconds = clock.UnixMillisecondsAt(nowMilliseconds),
            AcceptedCommands = housekeeping.AcceptedCommands,
            RejectedCommands = housekeeping.RejectedCommands,
            Events = events.Raised,
            NextTask = next?.Task ?? Observation.NoTask,
            NextStartUnixMilliseconds = next is { } first ? UnixMillisecondsOf(first.StartSeconds) : 0,
            WorstCycleMicroseconds = housekeeping.WorstCycleMicroseconds,
            ResidentBytes = housekeeping.ResidentBytes,
            ClusterKey = FingerprintOf(KeyRole.Cluster),
            GroundKey = FingerprintOf(KeyRole.Ground),
            NextPlanId = plans.NextId,
            NextPlanStartUnixMilliseconds = plans.Next?.Start ?? 0,
            NextTaskPlanId = earlierPlanId,
        };
    }

    private long UnixMillisecondsOf(double seconds) => bookings.StartUnixMilliseconds + (long)Math.Min(MostStartMilliseconds, Math.Round(seconds * 1000));

    private uint FingerprintOf(KeyRole role) => authenticator.Signs ? authenticator.FingerprintOf(role) : 0;

    private int CountAssignedTasks()
    {
        int count = 0;
        foreach (Claim claim in _view.WinningBids)
        {
            if (!claim.IsNone && !claim.IsFinished)
            {
                count++;
            }
        }

        return count;
    }

    private int CountOpenObservations()
    {
        int count = _holdings.Planned.Length;
        foreach (ref readonly Booking booking in bookings.All)
        {
            count += BookingTable.IsOpen(booking) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Under its task's number in the running plan. One that has none there comes with the plan that it was booked under.</summary>
    private (Observation? First, uint EarlierPlanId) FirstOpenObservation()
    {
        Observation? first = _holdings.Planned is [var next, ..] ? next with { Task = added.NumberOf(next.Task) } : null;
        uint earlierPlanId = 0;
        for (int index = 0; index < bookings.Count; index++)
        {
            Booking booking = bookings.All[index];
            BookingTie tie = bookings.Ties[index];
            bool isSooner = booking.Observation.StartSeconds < (first?.StartSeconds ?? double.MaxValue);
            if (BookingTable.IsOpen(booking) && isSooner)
            {
                first = booking.Observation with { Task = tie.HasTask ? added.NumberOf(tie.Task) : booking.Task };
                earlierPlanId = tie.HasTask || booking.PlanId == runner.PlanId ? 0 : booking.PlanId;
            }
        }

        return (first, earlierPlanId);
    }
}
