using FlightAllocator.Ground.Results;
using FlightAllocator.Simulation.Flights;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Ground.Report;

/// <summary>When the frames of one satellite could reach another.</summary>
/// <param name="Mutual">The other way too, at the same times.</param>
/// <param name="Edges">The seconds from the plan's start at which it comes up and goes down, in turn. It may end up.</param>
internal sealed record LinkSpans(int From, int To, bool Mutual, List<int> Edges);

/// <summary>Who could hear whom during a flight: in reach, and both with power.</summary>
/// <param name="EndSeconds">Before the plan's end if there were more changes than a page should hold.</param>
internal sealed record LinkHistory(int StepSeconds, double EndSeconds, IReadOnlyList<LinkSpans> Links)
{
    private const int ShortestStepSeconds = 10;

    /// <summary>About a second's work.</summary>
    private const double MostSamples = 3e7;

    /// <summary>About 2 MB of the page.</summary>
    private const int MostEdges = 300_000;

    public static LinkHistory Of(FlightResult flight, CancellationToken cancellation)
    {
        int count = flight.Plan.Satellites.Length;
        double duration = flight.Plan.Header.DurationSeconds;
        int step = ShortestStepSeconds * (int)Math.Ceiling(duration / ShortestStepSeconds * count * count / MostSamples);
        Topology topology = flight.Settings.Topology ?? Topology.Full(count);
        var conditions = new Conditions(flight.Scenario);
        var edges = new List<int>?[count, count];
        int second = 0;
        for (int edgeCount = 0; second < duration && edgeCount < MostEdges; second += step)
        {
            cancellation.ThrowIfCancellationRequested();
            bool[] hasPower = [.. Enumerable.Range(0, count).Select(satellite => conditions.HasPower(satellite, second, second))];
            long milliseconds = flight.Settings.LeadMilliseconds + (1000L * second);
            edgeCount += NoteChanges(edges, second, (from, to) => hasPower[from] && hasPower[to] && topology.Reaches(from, to, milliseconds));
        }

        return new LinkHistory(step, Math.Min(second, duration), [.. Pair(edges)]);
    }

    private static int NoteChanges(List<int>?[,] edges, int second, Func<int, int, bool> reaches)
    {
        int changes = 0;
        for (int from = 0; from < edges.GetLength(0); from++)
        {
            for (int to = 0; to < edges.GetLength(1); to++)
            {
                bool wasUp = edges[from, to]?.Count % 2 == 1;
                if (from != to && reaches(from, to) != wasUp)
                {
                    (edges[from, to] ??= []).Add(second);
                    changes++;
                }
            }
        }

        return changes;
    }

    /// <summary>The two directions of a link become one entry where they are alike.</summary>
    private static IEnumerable<LinkSpans> Pair(List<int>?[,] edges)
    {
        for (int from = 0; from < edges.GetLength(0); from++)
        {
            for (int to = 0; to < edges.GetLength(1); to++)
            {
                if (edges[from, to] is not { } forward)
                {
                    continue;
                }

                bool mutual = edges[to, from] is { } back && back.SequenceEqual(forward);
                if (!mutual || from < to)
                {
                    yield return new LinkSpans(from, to, mutual, forward);
                }
            }
        }
    }
}
