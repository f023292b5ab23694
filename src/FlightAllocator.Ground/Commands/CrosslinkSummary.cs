using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Ground.Commands;

/// <summary>What a plan's crosslink range means on its orbits.</summary>
internal sealed class CrosslinkSummary(NamedPlan named, Terminal terminal, CancellationToken cancellation)
{
    /// <summary>The bids, the answers of those outbid, and the word that all agree. A contested auction needs many more.</summary>
    private const int LeastCrossings = 3;

    /// <summary>How long before its start a plan is taken to be aboard and running.</summary>
    private const double LeadSeconds = 1800;

    private readonly Connectivity _links = terminal.WithProgress("Finding contacts", report => Connectivity.Of(named.Plan, share => report(share), cancellation));

    private PlanHeader Header => named.Plan.Header;

    private double LongestAloneSeconds => _links.LongestAloneSeconds.Max();

    /// <summary>Null if nobody is ever alone.</summary>
    private string? LongestAlone => LongestAloneSeconds > 0 ? named.SatelliteNames[_links.LongestAloneSeconds.Index().MaxBy(alone => alone.Item).Index] : null;

    public double LongestAloneSecondsOf(int satellite) => _links.LongestAloneSeconds[satellite];

    public object ToJson() => new
    {
        RangeKm = Header.CrosslinkRangeKm,
        SurveyedS = _links.SurveyedSeconds,
        InOnePiece = _links.InOnePieceShare,
        _links.MeanGroups,
        _links.MeanNeighbours,
        MedianWordS = _links.MedianWordSeconds,
        LongestWordS = _links.LongestWordSeconds,
        LongestAlone,
    };

    public IEnumerable<string> Lines()
    {
        string part = _links.SurveyedSeconds < Header.DurationSeconds ? $"the first {Span(_links.SurveyedSeconds)}" : "the time";
        yield return $"{Header.CrosslinkRangeKm:#,0.###} km; the cluster is in one piece for {Math.Floor(100 * _links.InOnePieceShare)}% of {part}";
        if (named.SatelliteNames.Count == 1)
        {
            yield break;
        }

        yield return $"on average {_links.MeanGroups:0.0} groups, and {_links.MeanNeighbours:0.0} neighbours for each satellite";
        yield return WordTime();
        yield return LongestAlone is null ? "no satellite is ever alone" : $"{LongestAlone} is alone for longest: {Span(LongestAloneSeconds)} at a stretch";
    }

    /// <summary>Warns if the first allocation is left to an auction on board that the contacts cannot carry.</summary>
    public void WarnOfSlowAuction()
    {
        if (Header.FirstAllocation == FirstAllocation.Onboard && !Connectivity.CanCrossBeforeStart(named.Plan, LeastCrossings, LeadSeconds, cancellation))
        {
            terminal.Warn(
                $"the contacts cannot carry an auction on board in the {Span(LeadSeconds)} before the plan starts: "
                + $"word must cross the cluster at least {LeastCrossings} times, and during the plan {WordTime()}. "
                + "Satellites that have not heard from each other may fly the same tasks. Set 'first_allocation: ground', or leave that key out");
        }
    }

    private static string Span(double seconds) => seconds switch
    {
        < 120 => $"{seconds:0} s",
        < 7200 => $"{seconds / 60:0} min",
        _ => $"{seconds / 3600:0.0} h",
    };

    private string WordTime()
    {
        if (_links.LongestWordSeconds == 0)
        {
            return "word from a satellite need not wait for a meeting to reach all";
        }

        if (double.IsInfinity(_links.MedianWordSeconds))
        {
            return "word from a satellite mostly has not reached all by the end";
        }

        string worst = double.IsInfinity(_links.LongestWordSeconds) ? "some has not by the end" : $"at worst in {Span(_links.LongestWordSeconds)}";
        return $"word from a satellite typically reaches all in {Span(_links.MedianWordSeconds)}, and {worst}";
    }
}
