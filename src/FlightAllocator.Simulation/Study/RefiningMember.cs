using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Simulation.Study;

/// <summary>One satellite's refiner without a link, on a view of its own. It flies <see cref="Held"/>.</summary>
internal sealed class RefiningMember
{
    private readonly Action _begin;
    private readonly Itinerary _held;
    private WorkBudget _budget = WorkBudget.Unlimited;

    /// <summary>Starts with no claims, from the schedule of a prepared route, which it then uses as scratch.</summary>
    public RefiningMember(Plan plan, int index, Knowledge knowledge, IRoute route, ulong seed = 0)
    {
        Limits limits = plan.SmallestLimits();
        View = new MutableView(limits);
        View.Begin(index, plan.Satellites.Length, plan.Tasks.Length, ownCounter: 1);
        Knowledge = knowledge;
        Refiner = new Refiner(limits);
        _held = new Itinerary(limits);
        _held.Load(route);
        _begin = () => Refiner.Begin(plan, Knowledge, route, new BidScale(plan.Tasks), seed);
        _begin();
    }

    public MutableView View { get; }

    public ReadOnlySpan<Claim> Claims => View.WinningBids;

    public Knowledge Knowledge { get; }

    public Refiner Refiner { get; }

    public ReadOnlySpan<Observation> Held => _held.All;

    /// <summary>How many observations, from the first, are committed.</summary>
    public int Locked { get; set; }

    public double NotBeforeSeconds { get; set; }

    /// <summary>In the units of <see cref="WorkBudget"/>.</summary>
    public long Work => WorkBudget.Unlimited.Remaining - _budget.Remaining;

    /// <summary>Carries on where a bidder has come to.</summary>
    public void TakeOver(View view, ReadOnlySpan<Observation> schedule)
    {
        _held.Load(schedule);
        View.Begin(view.Self, view.MemberCount, view.TaskCount, view.Freshness[view.Self]);
        Learn(view.WinningBids);

        // With the claims alike, this only brings s over.
        View.Merge(view.Snapshot);
    }

    /// <summary>Replaces every claim in its view.</summary>
    public void Learn(ReadOnlySpan<Claim> claims)
    {
        for (int task = 0; task < claims.Length; task++)
        {
            View.Set(task, claims[task]);
        }
    }

    public void Propose(int round)
    {
        Refiner.StartRound(round, View, Held, Locked, NotBeforeSeconds);
        Refiner.Advance(View, ref _budget);
    }

    public void Answer() => _held.Load(Refiner.Answer(View, Held, Locked, NotBeforeSeconds, ref _budget));

    public void Conclude() => _held.Load(Refiner.Conclude(View, Held, Locked, NotBeforeSeconds, ref _budget));

    /// <summary>Forgets all but the schedule and the view.</summary>
    public void Restart()
    {
        _begin();
        Refiner.Abandon(View, Held);
    }
}
