using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>A satellite's eclipses and loads, as <see cref="EnergyLeg"/>s. Charges are watt-hours above the reserve.</summary>
internal sealed class Battery(Limits limits, Ephemeris ephemeris)
{
    /// <summary>Added to both ends of each eclipse, so that an integration in steps of a second finds no less charge.</summary>
    private const double EclipseMarginSeconds = 1;

    /// <summary>Covers rounding where there is no eclipse to give a margin.</summary>
    private const double LoadMargin = 1 + 1e-9;

    private readonly WindowSet _eclipses = new((2 * limits.Hours) + 2);
    private PowerSystem _power;
    private Reading _reading;
    private ConditionScan? _scan;

    /// <summary>What must be left when the plan ends.</summary>
    private double _endCharge;

    public bool IsModelled => _power.IsModelled;

    /// <summary>At the latest reading, or else the plan's start. No leg counts anything before that.</summary>
    public double InitialCharge => Math.Min(_reading.Amount, _power.CapacityWattHours) - _power.ReserveWattHours;

    /// <summary>With their margins. Empty when energy is not modelled.</summary>
    public ReadOnlySpan<Window> Eclipses => _eclipses.All;

    public void Begin(in PowerSystem power, Reading? reading = null)
    {
        _power = power;
        TakeReading(reading);
        _scan = null;
        _endCharge = 0;
        _eclipses.Clear();
    }

    public void TakeReading(Reading? reading) => _reading = reading ?? new Reading(0, _power.InitialWattHours);

    /// <summary>
    /// Keeps enough at the plan's end to idle through the orbit that follows, whose eclipse is where the last orbit's was.
    /// It keeps nothing if even an empty route could not. The eclipses must have been found.
    /// </summary>
    /// <param name="orbitSeconds">0 if nothing follows.</param>
    public void KeepForNextOrbit(double orbitSeconds)
    {
        double endSeconds = ephemeris.EndSeconds;
        double needed = Stretch(Math.Max(0, endSeconds - orbitSeconds), endSeconds, 0).Needed;
        _endCharge = Leg(0, endSeconds, 0).ChargeAfter(InitialCharge) >= needed ? needed : 0;
    }

    /// <summary>The reading that follows from a charge above the reserve at one time, and idling until another.</summary>
    public Reading AfterIdling(double charge, double fromSeconds, double toSeconds)
    {
        double wattHours = Leg(fromSeconds, toSeconds, 0).ChargeAfter(charge) + _power.ReserveWattHours;
        return new Reading(Math.Max(Math.Max(fromSeconds, toSeconds), _reading.AtSeconds), Math.Max(0, wattHours));
    }

    /// <summary>Continues the search for eclipses in the complete ephemeris. True once it is complete.</summary>
    public bool FindEclipses(ref WorkBudget budget)
    {
        var inShadow = new InShadow(ephemeris);
        ConditionScan scan = _scan ?? new(0, IsModelled ? ephemeris.EndSeconds : -1);
        while (!scan.IsDone && !budget.IsSpent)
        {
            if (scan.TryFindNext(ref inShadow, ref budget, out Window eclipse))
            {
                _eclipses.Add(eclipse.StartSeconds - EclipseMarginSeconds, eclipse.EndSeconds + EclipseMarginSeconds);
            }
        }

        _scan = scan;
        return scan.IsDone;
    }

    /// <summary>Waiting from a time, then slewing to an observation and making it.</summary>
    /// <param name="mayWaitUnderReserve">For a wait that no choice of route could make easier on the battery.</param>
    public EnergyLeg Through(double fromSeconds, in Visit visit, bool mayWaitUnderReserve = false)
    {
        EnergyLeg wait = Leg(fromSeconds, visit.SlewStartSeconds, 0);
        return (mayWaitUnderReserve ? wait with { Needed = double.NegativeInfinity } : wait)
            .Then(Leg(visit.SlewStartSeconds, visit.StartSeconds, _power.SlewWatts))
            .Then(Leg(visit.StartSeconds, visit.EndSeconds, _power.ImagingWatts));
    }

    /// <summary>The charge that lasts, with no further load, until the plan or the orbit ends.</summary>
    public double NeededToIdleFrom(double seconds)
    {
        EnergyLeg idling = Leg(seconds, ephemeris.EndSeconds, 0);
        return _endCharge > 0 ? idling.NeededToLeave(_endCharge) : idling.Needed;
    }

    /// <summary>A stretch with a steady load on top of the idle one.</summary>
    public EnergyLeg Leg(double fromSeconds, double toSeconds, double loadWatts)
    {
        fromSeconds = Math.Max(fromSeconds, Math.Max(0, _reading.AtSeconds));
        return Stretch(fromSeconds, Math.Max(toSeconds, fromSeconds), loadWatts);
    }

    private EnergyLeg Stretch(double fromSeconds, double toSeconds, double loadWatts)
    {
        double darkWatts = -LoadMargin * (_power.IdleWatts + loadWatts);
        double sunlitWatts = _power.ChargeWatts + darkWatts;
        EnergyLeg leg = EnergyLeg.None;
        foreach (Window eclipse in _eclipses.EndingAfter(fromSeconds))
        {
            if (eclipse.StartSeconds >= toSeconds)
            {
                break;
            }

            double dusk = Math.Max(fromSeconds, eclipse.StartSeconds);
            double dawn = Math.Min(toSeconds, eclipse.EndSeconds);
            leg = leg.Then(Steady(sunlitWatts, dusk - fromSeconds)).Then(Steady(darkWatts, dawn - dusk));
            fromSeconds = dawn;
        }

        return leg.Then(Steady(sunlitWatts, toSeconds - fromSeconds));
    }

    private EnergyLeg Steady(double netWatts, double seconds)
    {
        double change = netWatts * seconds * (1.0 / 3600);
        return new(change, _power.CapacityWattHours - _power.ReserveWattHours, change < 0 ? -change : 0);
    }
}
