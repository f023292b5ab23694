using FlightAllocator.Core;

namespace FlightAllocator.Simulation.Network;

/// <summary>Whose frames reach whom, and when. Times are those of the simulation.</summary>
internal abstract class Topology
{
    public static Topology Full(int satellites) => OfLinks(satellites, from a in Enumerable.Range(0, satellites) from b in Enumerable.Range(0, a) select (a, b));

    public static Topology Line(int satellites) => OfLinks(satellites, Enumerable.Range(0, satellites - 1).Select(a => (a, a + 1)));

    public static Topology Ring(int satellites) => OfLinks(satellites, Enumerable.Range(0, satellites).Select(a => (a, (a + 1) % satellites)));

    public static Topology Tree(int satellites, SeededRandom random) => OfLinks(satellites, TreeLinks(satellites, random));

    /// <summary>A random spanning tree, and a further link for every three satellites.</summary>
    public static IReadOnlyList<(int A, int B)> TreeLinks(int satellites, SeededRandom random)
    {
        int[] order = [.. Enumerable.Range(0, satellites).OrderBy(_ => random.NextWord())];
        List<(int A, int B)> links = [.. Enumerable.Range(1, satellites - 1).Select(next => (order[random.Below(next)], order[next]))];
        int wanted = Math.Min(links.Count + (satellites / 3), satellites * (satellites - 1) / 2);
        while (links.Count < wanted)
        {
            (int a, int b) = (random.Below(satellites), random.Below(satellites));
            if (a != b && !links.Contains((a, b)) && !links.Contains((b, a)))
            {
                links.Add((a, b));
            }
        }

        return links;
    }

    public static Topology OfLinks(int satellites, IEnumerable<(int A, int B)> twoWay, IEnumerable<(int From, int To)>? oneWay = null)
    {
        bool[,] reaches = new bool[satellites, satellites];
        foreach ((int from, int to) in twoWay.SelectMany(link => new[] { link, (link.B, link.A) }).Concat(oneWay ?? []))
        {
            reaches[from, to] = true;
        }

        return new Rule((from, to, _) => reaches[from, to]);
    }

    public abstract bool Reaches(int sender, int receiver, long nowMilliseconds);

    /// <summary>The same, but with no link between <paramref name="side"/> and the rest for a while.</summary>
    public Topology Partitioned(IReadOnlySet<int> side, long fromMilliseconds, long untilMilliseconds) =>
        new Rule((from, to, now) => (now < fromMilliseconds || now >= untilMilliseconds || side.Contains(from) == side.Contains(to)) && Reaches(from, to, now));

    /// <summary>Gives way to another topology for a share of each period.</summary>
    public Topology Alternating(Topology other, long periodMilliseconds, double share) =>
        new Rule((from, to, now) => (now % periodMilliseconds >= (1 - share) * periodMilliseconds ? other : this).Reaches(from, to, now));

    private sealed class Rule(Func<int, int, long, bool> reaches) : Topology
    {
        public override bool Reaches(int sender, int receiver, long nowMilliseconds) => reaches(sender, receiver, nowMilliseconds);
    }
}
