using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard;

/// <summary>What the simulator and the tests can see of a node, and the two ways in which the simulator sets one up. The service uses none of it.</summary>
internal sealed partial class Node
{
    /// <summary>The id of the plan being flown, once there is one.</summary>
    public uint? PlanId => _runner.PlanId;

    /// <summary>It has a plan to fly, which just after a boot it has yet to begin.</summary>
    public bool HasPlan => _plans.HasPlan;

    public ReadOnlySpan<byte> PlanBytes => _plans.ActiveBytes;

    public PlanHeader? NextPlanHeader => _plans.NextHeader;

    /// <summary>The plan that is on its way up; it has no length if there is none.</summary>
    public PlanOffer IncomingPlan => _assembly.Offer;

    public ReadOnlySpan<byte> IncomingPlanBytes => _assembly.Bytes;

    public View View => _bidder.View;

    public Holdings Holdings => _bidder.Holdings;

    public Knowledge Knowledge => _bidder.Knowledge;

    public ReadOnlySpan<Observation> Schedule => _bidder.Schedule;

    public Stage Stage => _bidder.Stage;

    /// <inheritdoc cref="Bidder.IsCurrent"/>
    public bool IsCurrent => _bidder.IsCurrent;

    /// <inheritdoc cref="Bidder.IsSettled"/>
    public bool IsSettled => _bidder.IsSettled;

    /// <inheritdoc cref="Agreement.Digest"/>
    public uint AgreementDigest => _agreement.Digest;

    public int WitnessCount => _agreement.WitnessCount;

    public ReadOnlySpan<Mirror> Mirrors => _neighbours.Mirrors;

    public ILogbookView Logbook => _logbook;

    public int AddedTaskCount => _added.EverAdded;

    public ReadOnlySpan<Booking> Bookings => _bookings.All;

    /// <summary>The time from which the schedule and the bookings count.</summary>
    public long StartUnixMilliseconds => _bookings.StartUnixMilliseconds;

    public long AgendaRevision => _bookings.AgendaRevision;

    public bool TrustsClock => _clock.IsTrusted;

    public uint FailedSensors => _condition.FailedSensors;

    /// <summary>All that had changed by the end of the last cycle is stored.</summary>
    public bool IsSaved => _gate.LetsPass(_gate.Present - 1);

    public long Epoch => _ledger.Epoch;

    /// <summary>The task with this number as the cluster knows it; null if there is none, or it has given up its slot.</summary>
    public PlanTask? FindTask(int number) => _added.TaskOf(number) is { } task ? _added.Find(task) : null;

    public bool SignsWith(KeyRing keys) =>
        _authenticator.FingerprintOf(KeyRole.Cluster) == KeySlots.FingerprintOf(keys.ClusterKey.Span) && _authenticator.FingerprintOf(KeyRole.Ground) == KeySlots.FingerprintOf(keys.GroundKey.Span);

    /// <inheritdoc cref="AddedTasks.NumberOf"/>
    public int NumberOf(int task) => _added.NumberOf(task);

    public int MaxAgendaBytes => _schedule.MaxAgendaBytes;

    /// <summary>The agenda as a payload gets it, but in one piece.</summary>
    public void WriteAgenda(ref PackWriter writer, long nowMilliseconds) => _schedule.WriteAgenda(ref writer, nowMilliseconds);

    /// <summary>Makes its knowledge of the targets its own, in the cycle in which a plan has begun.</summary>
    public void Perceive(ReadOnlySpan<PlanTask> tasks) => _bidder.Perceive(tasks);

    /// <summary>Makes it as if it had been flying for long enough to use this value of its own entry in s.</summary>
    public void AgeFreshness(long freshness) => _ledger.UseFreshness(freshness);
}
