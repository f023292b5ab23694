using FlightAllocator.Core.Consensus;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;

namespace FlightAllocator.Core.Auction;

/// <summary>One satellite's side of the auction, apart from any link: its knowledge, view, bundle and route.</summary>
internal sealed class Bidder
{
    private readonly PlanarRoute _planar;
    private readonly OrbitalRoute _orbital;
    private readonly BundleBuilder _builder;
    private readonly Observation[] _schedule;
    private IRoute _route;
    private BidScale _scale;
    private int _scheduleCount;
    private long _scheduleRevision;

    public Bidder(Limits limits)
    {
        Knowledge = new Knowledge(limits);
        View = new View(limits);
        _route = _planar = new PlanarRoute(limits);
        _orbital = new OrbitalRoute(limits);
        _builder = new BundleBuilder(limits, View);
        _schedule = new Observation[limits.Bundle];
    }

    /// <summary>After changing it, call <see cref="BidAfresh"/>.</summary>
    public Knowledge Knowledge { get; }

    public View View { get; }

    /// <summary>It is still working out where and when it can observe.</summary>
    public bool IsPreparing { get; private set; }

    /// <summary>It is in the middle of its work, and the view must be left alone.</summary>
    public bool IsBusy => IsPreparing || _builder.IsRebuilding;

    /// <summary>It has nothing to change in answer to the view as it stands.</summary>
    public bool IsSettled => !IsPreparing && _builder.IsSettled;

    /// <summary>The route as of the last finished rebuild, so always whole and feasible.</summary>
    public ReadOnlySpan<Observation> Schedule => _schedule.AsSpan(0, _scheduleCount);

    public int WindowsLeftOut => _route == _orbital ? _orbital.Windows.Overflow : 0;

    public void Begin(Plan plan, int satellite, long ownCounter)
    {
        Knowledge.Load(plan, satellite);
        View.Begin(satellite, plan.Satellites.Length, plan.Tasks.Length, ownCounter);
        _scale = new BidScale(plan.Tasks);
        _route = plan.Header.Model == RouteModel.Planar ? _planar : _orbital;
        _scheduleCount = 0;
        BidAfresh();
    }

    public void BidAfresh()
    {
        _route.Begin(Knowledge);
        IsPreparing = true;
    }

    /// <summary>Works toward <see cref="IsSettled"/>, and returns it.</summary>
    public bool Advance(ref WorkBudget budget)
    {
        if (IsPreparing)
        {
            if (!_route.Prepare(ref budget))
            {
                return false;
            }

            IsPreparing = false;
            _builder.Begin(_route, Knowledge, _scale);
        }

        if (_builder.Advance(ref budget) && _scheduleRevision != _builder.Revision)
        {
            (_scheduleRevision, _scheduleCount) = (_builder.Revision, _route.Count);
            for (int position = 0; position < _scheduleCount; position++)
            {
                _schedule[position] = _route[position];
            }
        }

        return IsSettled;
    }
}
