using FlightAllocator.Core;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation.Judging;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>What befalls a satellite between passes: power cuts, wrong clocks and a silent payload. None of it waits, so it can strike during a pass too.</summary>
internal sealed class Mishaps
{
    /// <summary>A node doubts its clock for 30 s after a step.</summary>
    private const long ReadingDelayMilliseconds = 31_000;

    private readonly SimulatedCluster _cluster;
    private readonly DailyMission _mission;
    private readonly ResourceJudge _resources;
    private readonly SeededRandom _random;
    private readonly Action<string> _trace;
    private readonly HashSet<int> _losingPower = [];

    public Mishaps(SimulatedCluster cluster, DailyMission mission, ResourceJudge resources, SeededRandom random, Action<string> trace)
    {
        (_cluster, _mission, _resources, _random, _trace) = (cluster, mission, resources, random, trace);
        cluster.Booted += satellite => cluster.After(1000, () => GiveReadingIfLost(satellite));
    }

    public event Action<SimulatedSatellite>? ClockSpoilt;

    public int PowerCuts { get; private set; }

    public int CutsInWrites { get; private set; }

    public int WrongClocks { get; private set; }

    public int Silences { get; private set; }

    /// <summary>Cuts the power in one of the next few writes, or after so long if there is none.</summary>
    public void CutPower(SimulatedSatellite satellite, long withinMilliseconds, Action? whileOff = null)
    {
        if (_losingPower.Add(satellite.Index))
        {
            satellite.Disk.StepsBeforeCut = _random.Below(24);
            AwaitCut(satellite, _cluster.NowMilliseconds + withinMilliseconds, whileOff);
        }
    }

    /// <summary>Sets a clock wrong, while the node runs or while it is off.</summary>
    public void SpoilClock(SimulatedSatellite satellite)
    {
        long error = _mission.ClockErrors[_random.Below(_mission.ClockErrors.Count)];
        void Spoil()
        {
            WrongClocks++;
            ClockSpoilt?.Invoke(satellite);
            SetClock(satellite, error);
        }

        if (_random.Chance(0.7))
        {
            Spoil();
        }
        else
        {
            CutPower(satellite, 0, Spoil);
        }
    }

    /// <summary>The node's estimate of its battery goes by its clock, so the power system gives it the true charge afterwards.</summary>
    public void SetClock(SimulatedSatellite satellite, long errorMilliseconds)
    {
        _trace($"satellite {satellite.Index}'s clock is now off by {errorMilliseconds / 1000} s");
        satellite.ClockErrorMilliseconds = errorMilliseconds;
        _resources.Batteries[satellite.Index].Awareness.Lose();
        _cluster.After(ReadingDelayMilliseconds, () => GiveReadingIfLost(satellite));
    }

    /// <summary>Cuts a payload's link as it begins its next observation, so that at least one report has to wait.</summary>
    public void SilencePayload(SimulatedSatellite satellite)
    {
        SimulatedPayload payload = _cluster.Payloads[satellite.Index];
        long length = (long)(_mission.DayMilliseconds * _random.Pick([0.002, 0.02, 0.3]));
        void Strike(Execution made)
        {
            if (made.Satellite == satellite.Index && !payload.IsSilent)
            {
                _cluster.Executed -= Strike;
                _trace($"satellite {satellite.Index}'s payload is silent for {length / 1000} s");
                Silences++;
                payload.IsSilent = true;
                _cluster.After(length, () => payload.IsSilent = false);
            }
        }

        _cluster.Executed += Strike;
    }

    private void AwaitCut(SimulatedSatellite satellite, long untilMilliseconds, Action? whileOff)
    {
        if (satellite.Node is not null && _cluster.NowMilliseconds < untilMilliseconds)
        {
            _cluster.After(1000, () => AwaitCut(satellite, untilMilliseconds, whileOff));
            return;
        }

        long offMilliseconds = _random.Below(_mission.CrosslinkRangeKm is null ? 30_000 : _random.Pick([30_000, 30_000, 3_600_000]));
        _trace($"satellite {satellite.Index} loses power {(satellite.Node is null ? "in a write" : "between writes")}, for {offMilliseconds / 1000} s");
        PowerCuts++;
        CutsInWrites += satellite.Node is null ? 1 : 0;
        satellite.PowerOff();
        whileOff?.Invoke();
        _cluster.After(offMilliseconds, () =>
        {
            _losingPower.Remove(satellite.Index);
            _cluster.PowerOn(satellite);
        });
    }

    /// <summary>Tries until the node takes it, each time with the charge of that moment.</summary>
    private void GiveReadingIfLost(SimulatedSatellite satellite)
    {
        BatteryJudge battery = _resources.Batteries[satellite.Index];
        if (!battery.Awareness.IsLost)
        {
            return;
        }

        PayloadCommander commander = _cluster.Payloads[satellite.Index].Commander;
        _cluster.After(ReadingDelayMilliseconds, () => GiveReadingIfLost(satellite));
        if (satellite.Node is null || commander.IsCutOff)
        {
            return;
        }

        double charge = battery.ChargeAt(_cluster.UnixMilliseconds);
        long sentMilliseconds = _cluster.NowMilliseconds;
        commander.Ask(Opcode.SetBattery, [Math.Max(0, charge)], answer =>
        {
            if (answer.Outcome == Outcome.Accepted && _cluster.NowMilliseconds - sentMilliseconds < 1000)
            {
                _trace($"satellite {satellite.Index} is told that its battery has {charge:F1} Wh");
                _resources.SetBattery(satellite, charge);
            }
        });
    }
}
