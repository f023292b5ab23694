using FlightAllocator.Core;
using FlightAllocator.Core.Auction;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Commands;

/// <summary>Writes the reports that the ground reads. Each is kept as written, so that all its pages are of one moment.</summary>
internal sealed class Reporter(Limits limits, Link[] links, PlanStore plans, Bidder bidder, Exchange exchange)
{
    private readonly byte[][] _reports = [new byte[NodeStatus.MaxReportBytes(limits.Satellites, links.Length)], new byte[ScheduleReport.MaxBytes(limits.Bundle)]];
    private readonly int[] _lengths = new int[2];

    public NodeState State =>
        !plans.HasPlan ? NodeState.NoPlan
        : bidder.IsPreparing ? NodeState.Preparing
        : !bidder.IsSettled ? NodeState.Bidding
        : exchange.Agreement.IsAgreed ? NodeState.Agreed
        : NodeState.Waiting;

    public bool Has(ReportKind kind) => (int)kind < _reports.Length;

    public ReadOnlySpan<byte> Latest(ReportKind kind) => _reports[(int)kind].AsSpan(0, _lengths[(int)kind]);

    public void Refresh(ReportKind kind, long uptimeMilliseconds)
    {
        var writer = new PackWriter(_reports[(int)kind]);
        if (kind == ReportKind.Status)
        {
            WriteStatus(ref writer, uptimeMilliseconds);
        }
        else
        {
            var heading = new ScheduleHeading(State, plans.ActiveOffer.PlanId, bidder.View.Digest, plans.Active.Header.StartUnixMilliseconds);
            ScheduleReport.Write(ref writer, heading, bidder.Schedule);
        }

        _lengths[(int)kind] = writer.Length;
    }

    private void WriteStatus(ref PackWriter writer, long uptimeMilliseconds)
    {
        writer.WriteArray(NodeStatus.ReportFields);
        Summarise(uptimeMilliseconds).Write(ref writer);

        BitSet witnesses = exchange.Agreement.Witnesses;
        writer.WriteArray(plans.Active.Satellites.Length - witnesses.Count);
        for (int member = 0; member < plans.Active.Satellites.Length; member++)
        {
            if (!witnesses.Contains(member))
            {
                writer.Write(plans.Active.Satellites[member].Address);
            }
        }

        writer.WriteArray(links.Length);
        foreach (Link link in links)
        {
            LinkStatus.Write(ref writer, link.Counters);
        }
    }

    private NodeStatus Summarise(long uptimeMilliseconds)
    {
        int assigned = 0;
        foreach (Claim claim in bidder.View.WinningBids)
        {
            assigned += claim.IsNone ? 0 : 1;
        }

        return new NodeStatus
        {
            State = State,
            UptimeSeconds = uptimeMilliseconds / 1000,
            PlanId = plans.ActiveOffer.PlanId,
            PlanRevision = plans.Active.Header.Revision,
            Members = plans.Active.Satellites.Length,
            Neighbours = exchange.Neighbours.Heard.Count,
            Tasks = plans.Active.Tasks.Length,
            AssignedTasks = assigned,
            OwnTasks = bidder.Schedule.Length,
            ViewDigest = bidder.View.Digest,
            WindowsLeftOut = bidder.WindowsLeftOut,
        };
    }
}
