using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Judging;

/// <summary>Holds one satellite's true charge to its reserve, wherever the node could have known better than to go below it.</summary>
internal sealed class BatteryJudge(PlanSatellite satellite, long originUnixMilliseconds)
{
    /// <summary>Fresh elements, and a clock that is nearly right, move an eclipse by less than this.</summary>
    private const long SlackMilliseconds = 30_000;
    private const long LongestEclipseMilliseconds = 37 * 60_000;

    private readonly TrueBattery _battery = new(satellite, originUnixMilliseconds);
    private readonly PowerSystem _power = satellite.Power;
    private long _clockErrorAtReading;

    /// <summary>What the latest observation was committed on: the charge stays above so much until its plan ends.</summary>
    private (double WattHours, long UntilUnixMilliseconds, Execution After)? _promise;

    public Awareness Awareness { get; } = new();

    public string? Fault { get; private set; }

    public double LowestWattHours { get; private set; } = satellite.Power.CapacityWattHours;

    /// <summary>The lowest after an observation that was committed on a right clock and with the charge known.</summary>
    public double LowestPromisedWattHours { get; private set; } = satellite.Power.CapacityWattHours;

    public double ChargeAt(long unixMilliseconds)
    {
        if (_promise is { } promise)
        {
            Judge(_battery.RunTo(Math.Min(unixMilliseconds, promise.UntilUnixMilliseconds)), promise.WattHours, promise.After);
            _promise = unixMilliseconds < promise.UntilUnixMilliseconds ? promise : null;
        }

        LowestWattHours = Math.Min(LowestWattHours, _battery.RunTo(unixMilliseconds));
        return _battery.WattHours;
    }

    public void Take(Execution made, long planEndUnixMilliseconds)
    {
        ChargeAt(_battery.TurnStartOf(made));
        _battery.TurnTo(made);

        // A node whose clock is wrong expects the eclipses at other times, and so may count on one eclipse's worth of sunlight too much.
        long blindMilliseconds = SlackMilliseconds + Math.Min(Math.Abs(made.ClockErrorMilliseconds), LongestEclipseMilliseconds);
        double floor = _power.ReserveWattHours - (_power.ChargeWatts * blindMilliseconds / 3_600_000);
        bool isOnOneClock = Math.Abs(made.ClockErrorMilliseconds - _clockErrorAtReading) <= SlackMilliseconds;
        _promise = Awareness.Covers(made) && isOnOneClock ? (floor, planEndUnixMilliseconds - made.ClockErrorMilliseconds, made) : null;
    }

    public void TakeReading(double wattHours, long unixMilliseconds, long clockErrorMilliseconds)
    {
        ChargeAt(unixMilliseconds);
        _battery.Set(wattHours);
        _clockErrorAtReading = clockErrorMilliseconds;
        _promise = null;
        Awareness.NoteReading(unixMilliseconds);
    }

    public void SetOrbit(MeanElements orbit, long unixMilliseconds)
    {
        ChargeAt(unixMilliseconds);
        _battery.SetOrbit(orbit);
    }

    private void Judge(double lowest, double floor, Execution after)
    {
        LowestWattHours = Math.Min(LowestWattHours, lowest);
        if (Math.Abs(after.ClockErrorMilliseconds) <= SlackMilliseconds)
        {
            LowestPromisedWattHours = Math.Min(LowestPromisedWattHours, lowest);
        }

        if (_power.IsModelled && lowest < floor)
        {
            Fault ??= $"ran its battery down to {lowest:F2} Wh, with a reserve of {_power.ReserveWattHours} Wh, after {after.Key}";
        }
    }
}
