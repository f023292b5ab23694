using FlightAllocator.Simulation.Judging;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>Counts the images that are of use, so that a cluster cannot pass by doing nothing.</summary>
internal sealed class WorkWatch(DailyMission mission, PlanDesk desk)
{
    /// <summary>A clock that is wrong may cost a satellite several days.</summary>
    private const int MostIdleDays = 7;

    private readonly HashSet<(int Day, Place Place)> _imaged = [];
    private readonly int[] _lastUsefulDays = new int[mission.Satellites.Count];

    public int GoodImages { get; private set; }

    /// <summary>True if its target was truly in view, and is new for that day's plan.</summary>
    public bool TryCount(Execution made)
    {
        IssuedPlan plan = desk[made.PlanId];
        var sky = new ReferenceSky(plan.Plan.Header, plan.Plan.Satellites[made.Satellite]);
        double middleSeconds = (((made.StartUnixMilliseconds + made.EndUnixMilliseconds) / 2) - plan.Plan.Header.StartUnixMilliseconds) / 1000.0;
        if (!made.Succeeded || !sky.IsInView(made.Place.ToTask(), middleSeconds) || !_imaged.Add((plan.Day, made.Place)))
        {
            return false;
        }

        _imaged.RemoveWhere(image => image.Day < plan.Day - MostIdleDays);
        _lastUsefulDays[made.Satellite] = plan.Day;
        GoodImages++;
        return true;
    }

    public string? FindIdleSatellite(int today) =>
        Array.FindIndex(_lastUsefulDays, day => today - day > MostIdleDays) is >= 0 and var idle ? $"satellite {idle} has made no good image for {MostIdleDays} days" : null;

    public string? FindShortfall()
    {
        int fewest = mission.Days * mission.FewestImagesPerDay;
        return GoodImages < fewest ? $"only {GoodImages} good images were made, and {fewest} are expected" : null;
    }
}
