using FlightAllocator.Core;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Consensus;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Counts how often the members that the orbits put in range are really heard. A poor record means that the radios fall short of the plan.</summary>
internal sealed class ForecastRecord(Limits limits, ContactForecast forecast, Neighbourhood neighbours)
{
    private const double LeastShareHeard = 0.8;

    private readonly Tally[] _tallies = new Tally[limits.Satellites];
    private long _step;

    public void Clear()
    {
        Array.Clear(_tallies);
        _step = 1;
    }

    /// <summary>Comes after each step of the forecast. A meeting's first step does not count, since a beacon may be yet to come.</summary>
    public void NoteStep()
    {
        _step++;
        foreach (int member in forecast.InRange)
        {
            ref Tally tally = ref _tallies[member];
            if (tally.LastStepInRange == _step - 1)
            {
                tally.Expected++;
                tally.Heard += neighbours.Hears(member) ? 1 : 0;
            }

            tally.LastStepInRange = _step;
        }
    }

    /// <param name="doubted">These are left out, since their silence is what is to be judged.</param>
    public bool IsPoor(BitSet doubted)
    {
        long expected = 0;
        long heard = 0;
        for (int member = 0; member < _tallies.Length; member++)
        {
            if (!doubted.Contains(member))
            {
                expected += _tallies[member].Expected;
                heard += _tallies[member].Heard;
            }
        }

        return heard < LeastShareHeard * expected;
    }

    private record struct Tally(long LastStepInRange, int Expected, int Heard);
}
