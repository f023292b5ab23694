using System.Collections;

namespace FlightAllocator.Simulation.Network;

/// <summary>Which satellites are linked, directly or through others, at evenly spaced moments.</summary>
internal sealed class GroupHistory
{
    /// <summary>Short beside a meeting, which lasts a minute or more even head on at a range of 500 km.</summary>
    public const int StepSeconds = 20;

    /// <summary>For each step and satellite, the lowest index in its group.</summary>
    private readonly int[][] _groups;

    /// <param name="topology">Its links must work both ways.</param>
    /// <param name="progress">Told the share that is done, from 0 to 1.</param>
    public GroupHistory(Topology topology, int satellites, int steps, Action<double>? progress = null, CancellationToken cancellation = default)
    {
        Satellites = satellites;
        _groups = new int[steps][];
        for (int step = 0; step < steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            _groups[step] = FindGroups(topology, step * StepSeconds * 1000L);
            progress?.Invoke((step + 1.0) / steps);
        }
    }

    public int Satellites { get; }

    public int Steps => _groups.Length;

    /// <summary>Pairs in direct reach, summed over the steps.</summary>
    public long LinkSteps { get; private set; }

    public int GroupCountAt(int step) => _groups[step].Where((group, satellite) => group == satellite).Count();

    public bool IsAloneAt(int step, int satellite) => _groups[step].AsSpan().Count(_groups[step][satellite]) == 1;

    /// <summary>
    /// For each satellite, the steps until word that leaves it has reached all the others, or null if it never does.
    /// Word crosses a whole group at once, and is carried from group to group.
    /// </summary>
    public int?[] StepsToReachAll(int firstStep)
    {
        int?[] taken = new int?[Satellites];
        BitArray[] heard = [.. Enumerable.Range(0, Satellites).Select(satellite => new BitArray(Satellites) { [satellite] = true })];
        for (int step = firstStep; step < Steps && taken.Contains(null); step++)
        {
            BitArray heardByAll = Spread(heard, _groups[step]);
            for (int sender = 0; sender < Satellites; sender++)
            {
                if (heardByAll[sender])
                {
                    taken[sender] ??= step - firstStep;
                }
            }
        }

        return taken;
    }

    /// <summary>Pools what each group has heard, and returns the senders that every satellite has now heard of.</summary>
    private static BitArray Spread(BitArray[] heard, int[] groups)
    {
        for (int satellite = 0; satellite < heard.Length; satellite++)
        {
            heard[groups[satellite]].Or(heard[satellite]);
        }

        var heardByAll = new BitArray(heard.Length, defaultValue: true);
        for (int satellite = 0; satellite < heard.Length; satellite++)
        {
            heardByAll.And(heard[satellite].Or(heard[groups[satellite]]));
        }

        return heardByAll;
    }

    private int[] FindGroups(Topology topology, long milliseconds)
    {
        int[] groups = [.. Enumerable.Range(0, Satellites)];
        for (int first = 0; first < Satellites; first++)
        {
            for (int second = 0; second < first; second++)
            {
                if (topology.Reaches(first, second, milliseconds))
                {
                    LinkSteps++;
                    Join(groups, groups[first], groups[second]);
                }
            }
        }

        return groups;
    }

    private static void Join(Span<int> groups, int one, int other)
    {
        if (one != other)
        {
            groups.Replace(Math.Max(one, other), Math.Min(one, other));
        }
    }
}
