using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>Finds the earliest start of a visit that the grid, the blackouts and the slew to it allow, and bounds its latest end.</summary>
internal sealed class VisitTimer(Timetable timetable, Ephemeris ephemeris)
{
    /// <summary>Less than any grid step, and more than the rounding of any time in a plan.</summary>
    private const double NudgeSeconds = 1e-6;

    /// <summary>A latest end only saves work, so it is not worth tightening by less than this.</summary>
    private const double WorthwhileSeconds = 0.5;

    private readonly Pointing _pointing = new(ephemeris);
    private SlewModel _slew;

    public double ShortestSlewSeconds => _slew.ShortestSeconds;

    /// <summary>No visit that is placed starts before this, and nor does its slew, unless <see cref="SlewsFromSeconds"/> is earlier.</summary>
    public double NotBeforeSeconds { get; set; }

    public double SlewsFromSeconds { get; set; } = double.PositiveInfinity;

    public void Load(Knowledge knowledge)
    {
        _slew = new SlewModel(knowledge.Satellite);
        NotBeforeSeconds = 0;
    }

    /// <summary>
    /// Sets the start, slew and lines of sight of a visit that follows the given ones and starts no sooner than a time.
    /// False if it cannot end by its latest end.
    /// </summary>
    public bool TryPlace(ref Visit visit, ReadOnlySpan<Visit> before, double fromSeconds, ref WorkBudget budget)
    {
        double freeSeconds = Math.Max(Math.Min(NotBeforeSeconds, SlewsFromSeconds), before.IsEmpty ? 0 : before[^1].EndSeconds);
        fromSeconds = Math.Max(Math.Max(fromSeconds, NotBeforeSeconds), freeSeconds + _slew.ShortestSeconds);

        // Waiting can lengthen the slew as well as shorten it, so the search cannot bisect: it skips only what cannot fit.
        double drift = _pointing.DriftDegreesPerSecond(visit.SiteKm) * (before.IsEmpty ? 2 : 1);
        while (timetable.TryFindStart(fromSeconds, visit.DurationSeconds, visit.LatestEndSeconds, out double start))
        {
            budget.Spend(1);
            Vector3D sight = _pointing.At(visit.SiteKm, start);
            double degrees = DegreesAfter(before, sight, start);
            double slewSeconds = _slew.Seconds(degrees);
            if (slewSeconds <= start - freeSeconds)
            {
                budget.Spend(1);
                visit.StartSeconds = start;
                visit.SlewSeconds = slewSeconds;
                visit.SightAtStart = sight;
                visit.SightAtEnd = _pointing.At(visit.SiteKm, visit.EndSeconds);
                return true;
            }

            fromSeconds = start + Math.Max(NudgeSeconds, _slew.SafeWaitSeconds(degrees, start - freeSeconds, drift));
        }

        return false;
    }

    /// <summary>Sets the slew and lines of sight of a visit whose start is given. False if that slew does not fit.</summary>
    public bool TryAim(ref Visit visit, ReadOnlySpan<Visit> before)
    {
        bool isKnown = visit.Task != Observation.NoTask && visit.StartSeconds >= 0 && visit.EndSeconds <= ephemeris.EndSeconds;
        visit.SightAtStart = isKnown ? _pointing.At(visit.SiteKm, visit.StartSeconds) : default;
        visit.SightAtEnd = isKnown ? _pointing.At(visit.SiteKm, visit.EndSeconds) : default;
        double neededSeconds = _slew.Seconds(isKnown ? DegreesAfter(before, visit.SightAtStart, visit.StartSeconds) : SlewModel.HalfTurnDegrees);
        double gapSeconds = visit.StartSeconds - Math.Max(0, before.IsEmpty ? 0 : before[^1].EndSeconds);
        visit.SlewSeconds = Math.Clamp(gapSeconds, 0, neededSeconds);
        return neededSeconds <= gapSeconds;
    }

    /// <summary>Gives a placed visit its slew from another one, if that fits without moving it.</summary>
    public bool TryStay(ref Visit visit, in Visit previous)
    {
        visit.SlewSeconds = _slew.Seconds(SlewModel.DegreesBetween(previous.SightAtEnd, visit.SightAtStart));
        return visit.SlewSeconds <= visit.StartSeconds - previous.EndSeconds;
    }

    /// <summary>Moves a placed visit, whose slew no longer fits, to the first later start at which it does.</summary>
    public bool TryPush(ref Visit visit, in Visit previous, ref WorkBudget budget) =>
        TryPlace(ref visit, new ReadOnlySpan<Visit>(in previous), visit.StartSeconds + NudgeSeconds, ref budget);

    /// <summary>Renews the latest ends of a newly inserted visit and of those before it, as far back as they change.</summary>
    public void BoundEnds(Span<Visit> visits, int inserted, ref WorkBudget budget)
    {
        if (inserted + 1 < visits.Length)
        {
            visits[inserted].LatestEndSeconds = LatestEnd(visits[inserted], visits[inserted].LatestEndSeconds, visits[inserted + 1], ref budget);
        }

        // A bound can also loosen: tracking the new target may carry the line of sight further than a slew could.
        bool mayLoosen = true;
        for (int position = inserted - 1; position >= 0; position--)
        {
            ref Visit visit = ref visits[position];
            double latest = LatestEnd(visit, mayLoosen ? visit.WindowEndSeconds : visit.LatestEndSeconds, visits[position + 1], ref budget);
            mayLoosen = latest > visit.LatestEndSeconds;
            if (!mayLoosen && latest > visit.LatestEndSeconds - WorthwhileSeconds)
            {
                return;
            }

            visit.LatestEndSeconds = latest;
        }
    }

    /// <summary>Works out afresh the latest ends of the changed visits but the last, and of those before them as far back as they differ.</summary>
    public void RenewEnds(Span<Visit> visits, int firstChanged, ref WorkBudget budget)
    {
        for (int position = visits.Length - 2; position >= 0; position--)
        {
            ref Visit visit = ref visits[position];
            double latest = LatestEnd(visit, visit.WindowEndSeconds, visits[position + 1], ref budget);
            if (position < firstChanged && latest == visit.LatestEndSeconds)
            {
                return;
            }

            visit.LatestEndSeconds = latest;
        }
    }

    private double DegreesAfter(ReadOnlySpan<Visit> before, Vector3D sight, double startSeconds)
    {
        if (before.IsEmpty)
        {
            return SlewModel.DegreesBetween(_pointing.Nadir(startSeconds), sight);
        }

        Vector3D lastSight = before[^1].SightAtEnd;
        bool isKnown = lastSight.LengthSquared != 0;
        return isKnown ? SlewModel.DegreesBetween(lastSight, sight) : SlewModel.HalfTurnDegrees;
    }

    /// <summary>Steps back from a known bound over the ends from which the next visit is certainly out of reach.</summary>
    private double LatestEnd(in Visit visit, double boundSeconds, in Visit next, ref WorkBudget budget)
    {
        budget.Spend(1);
        double lastStart = next.LatestStartSeconds;
        Vector3D lastSight = _pointing.At(next.SiteKm, lastStart);
        double nextDrift = _pointing.DriftDegreesPerSecond(next.SiteKm);
        double closing = Math.Max(_slew.RateDegreesPerSecond, nextDrift) + _pointing.DriftDegreesPerSecond(visit.SiteKm);
        double end = Math.Min(boundSeconds, lastStart - _slew.ShortestSeconds);
        for (double step = WorthwhileSeconds; step >= WorthwhileSeconds && end > visit.EndSeconds; end -= step)
        {
            // The next visit may start sooner and drift to its last line of sight. Reach is convex, so the extremes bound that.
            budget.Spend(1);
            double firstStart = Math.Max(next.StartSeconds, end + _slew.ShortestSeconds);
            double reach = Math.Max(_slew.ReachDegrees(lastStart - end), _slew.ReachDegrees(firstStart - end) + (nextDrift * (lastStart - firstStart)));
            double degrees = SlewModel.DegreesBetween(_pointing.At(visit.SiteKm, end), lastSight) - SlewModel.MarginDegrees;
            step = Math.Max(0, degrees - reach) / closing;
        }

        return Math.Min(boundSeconds, Math.Max(end, visit.EndSeconds) + NudgeSeconds);
    }
}
