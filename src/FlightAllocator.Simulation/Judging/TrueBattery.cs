using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Judging;

/// <summary>One satellite's real charge, from the sunlight and from what its payload did. It starts as the first plan says, and then knows nothing of plans.</summary>
internal sealed class TrueBattery(PlanSatellite satellite, long originUnixMilliseconds)
{
    private const double LongStepSeconds = 20;

    private readonly PowerSystem _power = satellite.Power;
    private ReferenceSky _sky = new(new PlanHeader { StartUnixMilliseconds = originUnixMilliseconds }, satellite);
    private Execution? _latest;
    private double _seconds;

    public double WattHours { get; private set; } = satellite.Power.InitialWattHours;

    /// <summary>Runs on to a time, and returns the lowest charge on the way.</summary>
    public double RunTo(long unixMilliseconds)
    {
        double until = SecondsAt(unixMilliseconds);
        double imagingUntil = _latest is null ? 0 : Math.Min(until, SecondsAt(_latest.EndUnixMilliseconds));
        return Math.Min(Draw(_power.ImagingWatts, imagingUntil), Draw(0, until));
    }

    /// <summary>When the turn to an observation begins: from the last target or from nadir, whichever is nearer.</summary>
    public long TurnStartOf(Execution next)
    {
        double start = SecondsAt(next.BookedUnixMilliseconds);
        Vector3D sight = _sky.Sight(next.Place.ToTask(), start);
        double degrees = _sky.OffNadirDegrees(next.Place.ToTask(), start);
        if (_latest is not null)
        {
            Vector3D last = _sky.Sight(_latest.Place.ToTask(), SecondsAt(_latest.EndUnixMilliseconds + _latest.ClockErrorMilliseconds));
            degrees = Math.Min(degrees, ReferenceSky.DegreesBetween(last, sight));
        }

        return next.StartUnixMilliseconds - (long)(1000 * ScheduleChecker.SlewSeconds(satellite, degrees));
    }

    /// <summary>Turns until the observation starts, and switches the instrument on.</summary>
    public void TurnTo(Execution next)
    {
        Draw(_power.SlewWatts, SecondsAt(next.StartUnixMilliseconds));
        _latest = next;
    }

    public void Set(double wattHours) => WattHours = Math.Min(wattHours, _power.CapacityWattHours);

    public void SetOrbit(MeanElements orbit) => _sky = new(new PlanHeader { StartUnixMilliseconds = originUnixMilliseconds }, satellite with { Orbit = orbit });

    private double SecondsAt(long unixMilliseconds) => (unixMilliseconds - originUnixMilliseconds) / 1000.0;

    private double Draw(double watts, double untilSeconds)
    {
        double lowest = WattHours;
        while (_seconds < untilSeconds)
        {
            bool isSunlit = _sky.IsSunlit(_seconds);
            bool isAtAnEdge = isSunlit != _sky.IsSunlit(_seconds + LongStepSeconds);
            double next = Math.Min(untilSeconds, _seconds + (isAtAnEdge ? 1 : LongStepSeconds));
            double netWatts = (isSunlit ? _power.ChargeWatts : 0) - _power.IdleWatts - watts;
            Set(WattHours + (netWatts * (next - _seconds) / 3600));
            lowest = Math.Min(lowest, WattHours);
            _seconds = next;
        }

        return lowest;
    }
}
