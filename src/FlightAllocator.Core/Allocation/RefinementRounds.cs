using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>Runs the refiner's rounds on a satellite's holdings, as the cluster's stage rises.</summary>
internal sealed class RefinementRounds(Limits limits, MutableView view, MutableHoldings holdings)
{
    private readonly Refiner _refiner = new(limits);

    /// <summary>The refiner has had its say on this plan, so the view may hold claims of its making.</summary>
    private bool _hasRun;

    /// <summary>It has started this round's search, which a paused satellite does not.</summary>
    private bool _isInRound;
    private int _round;

    public bool IsSearching { get; private set; }

    /// <summary>A round's search is still to start.</summary>
    public bool IsSearchDue { get; private set; }

    public void Begin(Plan plan, Knowledge knowledge, IRoute route, BidScale scale)
    {
        _refiner.Begin(plan, knowledge, route, scale);
        _hasRun = false;
        _isInRound = false;
        IsSearching = false;
        IsSearchDue = false;
    }

    /// <summary>Ends the round under way: on its outcome if all agreed on it, and otherwise as if it had not been.</summary>
    public void Enter(Stage from, StageCode to, bool agreed, double notBeforeSeconds, ref WorkBudget budget)
    {
        Invariant.Require(!IsSearching);
        if (_isInRound && agreed)
        {
            Adopt(_refiner.Conclude(view, holdings.All, holdings.LockedAmong(holdings.All, notBeforeSeconds), notBeforeSeconds, ref budget));
        }
        else if (_hasRun && from == Stage.Refinement)
        {
            _refiner.Abandon(view, holdings.All);
        }

        _isInRound = false;
        _round = Math.Min(to.Round, Refiner.Rounds) - 1;
        IsSearchDue = to.Stage == Stage.Refinement;
    }

    /// <summary>True once the round's claims are made and the view is answered.</summary>
    public bool Advance(double notBeforeSeconds, bool paused, ref WorkBudget budget)
    {
        _hasRun = true;
        int locked = holdings.LockedAmong(holdings.All, notBeforeSeconds);
        if (IsSearchDue && !paused)
        {
            _refiner.StartRound(_round, view, holdings.All, locked, notBeforeSeconds);
            _isInRound = true;
            IsSearching = true;
        }

        IsSearchDue = false;
        if (IsSearching && !_refiner.Advance(view, ref budget))
        {
            return false;
        }

        IsSearching = false;
        Adopt(_refiner.Answer(view, holdings.All, locked, notBeforeSeconds, ref budget));
        return true;
    }

    private void Adopt(ReadOnlySpan<Observation> schedule)
    {
        holdings.Load(schedule);
        holdings.KeepAll();
    }
}
