using FlightAllocator.Core;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>A network that keeps changing: in each spell a few random pairs hear each other, and the rest are alone.</summary>
internal sealed class Meetings : Topology
{
    /// <summary>What word is allowed for each hop: a few beacons, of which some may be lost.</summary>
    public const int HopMilliseconds = 150_000;

    private readonly int _satellites;
    private readonly long _spellMilliseconds;
    private readonly bool[][,] _spells;

    public Meetings(int satellites, long untilMilliseconds, SeededRandom random)
    {
        _satellites = satellites;
        _spellMilliseconds = HopMilliseconds * (1 + random.Below(4));
        double chance = random.Pick([0.3, 0.7, 1.5]) / satellites;
        _spells = [.. Enumerable.Range(0, 1 + (int)(untilMilliseconds / _spellMilliseconds)).Select(_ => RandomPairs(chance, random))];
    }

    public override bool Reaches(int sender, int receiver, long nowMilliseconds) => _spells[nowMilliseconds / _spellMilliseconds % _spells.Length][sender, receiver];

    /// <summary>Word that leaves one satellite at a time has room to reach another by a later time, directly or carried by others.</summary>
    public bool CouldReach(int from, long sentMilliseconds, int to, long byMilliseconds)
    {
        HashSet<int> informed = [from];
        long firstHop = (sentMilliseconds + HopMilliseconds - 1) / HopMilliseconds * HopMilliseconds;
        for (long hop = firstHop; hop + HopMilliseconds <= byMilliseconds; hop += HopMilliseconds)
        {
            int[] reached = [.. Enumerable.Range(0, _satellites).Where(other => informed.Any(carrier => Reaches(carrier, other, hop)))];
            informed.UnionWith(reached);
        }

        return informed.Contains(to);
    }

    private bool[,] RandomPairs(double chance, SeededRandom random)
    {
        bool[,] linked = new bool[_satellites, _satellites];
        for (int one = 0; one < _satellites; one++)
        {
            for (int other = 0; other < one; other++)
            {
                linked[one, other] = linked[other, one] = random.Chance(chance);
            }
        }

        return linked;
    }
}
