namespace FlightAllocator.Core.Plans;

internal enum RouteModel
{
    Orbital = 0,
    Planar = 1,
}

/// <summary>Where the tasks are first divided among the satellites.</summary>
internal enum FirstAllocation
{
    Onboard = 0,
    Ground = 1,
}

/// <summary>What holds for a whole plan.</summary>
internal readonly record struct PlanHeader()
{
    public RouteModel Model { get; init; }

    /// <summary>Of two plans for the same period, that with the higher revision is flown.</summary>
    public uint Revision { get; init; }

    /// <summary>UTC. 0 in a planar plan that names no start.</summary>
    public long StartUnixMilliseconds { get; init; }

    /// <summary>Orbital plans only.</summary>
    public double DurationSeconds { get; init; }

    /// <summary>Orbital observations start at whole multiples of this from the plan's start.</summary>
    public double TimeStepSeconds { get; init; } = 1;

    /// <summary>The satellites go on improving the schedule once the auction is agreed.</summary>
    public bool Refine { get; init; } = true;

    /// <summary>How long a member may go unheard of before its claims are released.</summary>
    public double ReleaseAfterSeconds { get; init; } = 7200;

    /// <summary>How many tasks can be added through each satellite. Each numbers its own, so no two ever clash.</summary>
    public int AddedTasksPerSatellite { get; init; } = 16;

    /// <summary>How far the crosslinks are expected to reach. 0 if the plan does not say how they follow the orbits.</summary>
    public double CrosslinkRangeKm { get; init; }

    /// <summary>With <see cref="FirstAllocation.Ground"/>, each task's <see cref="PlanTask.FirstOwner"/> holds it from the outset.</summary>
    public FirstAllocation FirstAllocation { get; init; }

    /// <summary>As a revision, it forgets which tasks are done, cancelled or added, and flies all its own anew.</summary>
    public bool IsAfresh { get; init; }

    public bool HasCrosslinkRange => CrosslinkRangeKm > 0;

    public bool IsAllocatedByGround => FirstAllocation == FirstAllocation.Ground;

    /// <summary>The whole number of time steps that is nearest to a time.</summary>
    public double StepsTo(double seconds) => seconds == 0 ? 0 : Math.Round(seconds / TimeStepSeconds);
}

/// <summary>The prior plan: all that the satellites have in common. Its tables are reused from plan to plan.</summary>
internal sealed class Plan
{
    private readonly PlanSatellite[] _satellites;
    private readonly PlanTask[] _tasks;
    private readonly Blackout[] _blackouts;
    private int _satelliteCount;
    private int _taskCount;
    private int _blackoutCount;

    /// <summary>An empty plan with room for any that fits the limits.</summary>
    public Plan(Limits limits)
    {
        _satellites = new PlanSatellite[limits.Satellites];
        _tasks = new PlanTask[limits.Tasks];
        _blackouts = new Blackout[limits.Blackouts];
    }

    public Plan(PlanHeader header, ReadOnlySpan<PlanSatellite> satellites, ReadOnlySpan<PlanTask> tasks, ReadOnlySpan<Blackout> blackouts = default)
    {
        Header = header;
        _satellites = satellites.ToArray();
        _tasks = tasks.ToArray();
        _blackouts = blackouts.ToArray();
        Resize(satellites.Length, tasks.Length, blackouts.Length);
    }

    public PlanHeader Header { get; set; }

    public Span<PlanSatellite> Satellites => _satellites.AsSpan(0, _satelliteCount);

    public Span<PlanTask> Tasks => _tasks.AsSpan(0, _taskCount);

    public Span<Blackout> Blackouts => _blackouts.AsSpan(0, _blackoutCount);

    /// <summary>Task numbers set aside for added tasks. They follow the plan's own.</summary>
    public int AddedTaskSlots => _satelliteCount * Header.AddedTasksPerSatellite;

    public void Resize(int satellites, int tasks, int blackouts)
    {
        Invariant.Require(satellites <= _satellites.Length && tasks <= _tasks.Length && blackouts <= _blackouts.Length);
        _satelliteCount = satellites;
        _taskCount = tasks;
        _blackoutCount = blackouts;
    }

    /// <summary>The index of the satellite with this address, or −1.</summary>
    public int IndexOfAddress(int address)
    {
        for (int index = 0; index < _satelliteCount; index++)
        {
            if (_satellites[index].Address == address)
            {
                return index;
            }
        }

        return -1;
    }

    /// <summary>The smallest limits that hold this plan, with the default room for windows or more.</summary>
    public Limits SmallestLimits()
    {
        int bundle = 1;
        foreach (ref readonly PlanSatellite satellite in Satellites)
        {
            bundle = Math.Max(bundle, satellite.BundleLimit);
        }

        int tasks = Math.Max(1, _taskCount);
        int hours = Math.Max(1, (int)Math.Ceiling(Header.DurationSeconds / 3600));
        int defaultWindows = Limits.Default.WindowsPerTask * Math.Max(tasks, Limits.Default.Tasks);
        return new Limits
        {
            Satellites = Math.Max(1, _satelliteCount),
            Tasks = tasks,
            AddedTasks = Math.Max(1, AddedTaskSlots),
            Bundle = bundle,
            Hours = hours,
            Blackouts = Math.Max(1, _blackoutCount),

            // A target comes into view at most once an orbit, and a low orbit takes well over an hour.
            WindowsPerTask = Math.Min(Math.Min(hours + 1, Limits.Largest.WindowsPerTask), (defaultWindows + tasks - 1) / tasks),
        };
    }
}
