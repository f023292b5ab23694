using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Simulation.Study;

/// <summary>The flight refinement without a link: it carries on from a finished <see cref="LockstepAuction"/>, in copies of that one's views.</summary>
internal sealed class LockstepRefinement
{
    private readonly LockstepNetwork _network;
    private readonly Topology _topology;

    public LockstepRefinement(LockstepAuction auction, Plan plan, Topology topology, ulong seed = 0)
    {
        Limits limits = plan.SmallestLimits();
        _network = new LockstepNetwork(limits);
        _topology = topology;
        Members = [.. auction.Bidders.ToArray().Select(bidder => After(bidder, plan, limits, seed))];
    }

    public IReadOnlyList<RefiningMember> Members { get; }

    /// <summary>Runs every round, and returns each satellite's schedule.</summary>
    public Observation[][] Run()
    {
        for (int round = 0; round < Refiner.Rounds; round++)
        {
            foreach (RefiningMember member in Members)
            {
                member.Propose(round);
            }

            Agree();
            foreach (RefiningMember member in Members)
            {
                member.Conclude();
            }
        }

        Agree();
        return [.. Members.Select(member => member.Held.ToArray())];
    }

    /// <summary>Exchanges views until all hold the same one, and none has anything to add to it.</summary>
    public void Agree()
    {
        for (int exchanges = 0; ; exchanges++)
        {
            // A claim crosses the cluster, and may be withdrawn, made again, taken and refused in turn.
            Invariant.Require(exchanges <= 16 * Members.Count);
            foreach (RefiningMember member in Members)
            {
                member.Answer();
            }

            if (Members.All(member => member.View.WinningBids.SequenceEqual(Members[0].View.WinningBids)))
            {
                return;
            }

            Exchange();
        }
    }

    private void Exchange()
    {
        foreach (RefiningMember member in Members)
        {
            member.View.AdvanceOwnCounter();
            _network.Send(member.View);
        }

        WorkBudget budget = WorkBudget.Unlimited;
        foreach (RefiningMember member in Members)
        {
            member.View.Merge(_network.HeardBy(member.View, _topology), ref budget);
        }
    }

    private static RefiningMember After(Bidder bidder, Plan plan, Limits limits, ulong seed)
    {
        WorkBudget budget = WorkBudget.Unlimited;
        IRoute route = plan.Header.Model == RouteModel.Planar ? new PlanarRoute(limits) : new OrbitalRoute(limits);
        route.Begin(bidder.Knowledge);
        route.Prepare(ref budget);
        var member = new RefiningMember(plan, bidder.View.Self, bidder.Knowledge, route, seed);
        member.TakeOver(bidder.View, bidder.Schedule);
        return member;
    }
}
