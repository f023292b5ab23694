namespace FlightAllocator.Core.Plans;

/// <summary>
/// Finds the tasks that a revision shares with the plan before it. Names stay on the ground and rows move, so a task is known by
/// its place, its sensors and its time. Its value and the rest may change.
/// </summary>
internal sealed class TaskMatcher
{
    public const int NoMatch = -1;

    /// <summary>How many unmatched tasks of one place are looked at for each task. Looking at all could outlast the watchdog.</summary>
    public const int MostLooks = 256;

    private const int TaskBits = 20;
    private const long TaskMask = (1 << TaskBits) - 1;

    /// <summary>For each task of the revision, the hash of its place above its number, in rising order.</summary>
    private readonly long[] _keys;

    /// <summary>The places among the keys of the tasks that have no match yet.</summary>
    private readonly BitSet _unmatched;
    private Plan? _revision;

    /// <param name="mostTasks">In a revision.</param>
    public TaskMatcher(int mostTasks)
    {
        _keys = new long[mostTasks + 2];
        _unmatched = new BitSet(mostTasks);

        // The first sort of a type allocates its helper.
        _keys.AsSpan(0, 2).Sort();
    }

    /// <summary>Gives each task of the old plan its number in the revision, or <see cref="NoMatch"/>. No number is given twice.</summary>
    public void Match(Plan old, Plan revision, Span<int> numbers)
    {
        Index(revision);

        // Where tasks share a place, those that have not changed at all pair up first.
        for (int task = 0; task < old.Tasks.Length; task++)
        {
            numbers[task] = Take(old.Tasks[task], old.Header, mustBeUnchanged: true);
        }

        for (int task = 0; task < old.Tasks.Length; task++)
        {
            if (numbers[task] == NoMatch)
            {
                numbers[task] = Take(old.Tasks[task], old.Header, mustBeUnchanged: false);
            }
        }
    }

    /// <summary>After <see cref="Match"/>: the number of a task that was added to the old plan, if the revision has taken it in.</summary>
    public int MatchAdded(in PlanTask added, in PlanHeader old) => Take(added, old, mustBeUnchanged: false);

    /// <summary>An added task has only 32-bit floats.</summary>
    private static (float, float) PlaceOf(in PlanTask task, RouteModel model)
    {
        // Adding zero turns −0 into 0.
        (double north, double east) = task.PlaceIn(model);
        return ((float)north + 0f, (float)east + 0f);
    }

    private static long FirstKeyOf(in PlanTask task, RouteModel model)
    {
        (float north, float east) = PlaceOf(task, model);
        ulong bits = ((ulong)BitConverter.SingleToUInt32Bits(north) << 32) | BitConverter.SingleToUInt32Bits(east);
        return (long)SeededRandom.Mix(bits) & ~TaskMask;
    }

    /// <param name="shiftSeconds">From the revision's start to the old plan's.</param>
    private static bool IsUnchanged(in PlanTask old, in PlanTask revised, double shiftSeconds) =>
        old.Sensors == revised.Sensors
        && old.DurationSeconds == revised.DurationSeconds
        && old.MinSunElevationDegrees == revised.MinSunElevationDegrees
        && Math.Max(0, old.ReleaseSeconds + shiftSeconds) == revised.ReleaseSeconds
        && old.DeadlineSeconds + shiftSeconds == revised.DeadlineSeconds;

    /// <inheritdoc cref="IsUnchanged"/>
    private static bool IsAlike(in PlanTask old, in PlanTask revised, double shiftSeconds)
    {
        bool shareASensor = old.Sensors == 0 || revised.Sensors == 0 || (old.Sensors & revised.Sensors) != 0;
        bool shareTime = old.ReleaseSeconds + shiftSeconds < revised.DeadlineSeconds && revised.ReleaseSeconds < old.DeadlineSeconds + shiftSeconds;
        return shareASensor && shareTime;
    }

    private void Index(Plan revision)
    {
        _revision = revision;
        _unmatched.Clear();
        for (int task = 0; task < revision.Tasks.Length; task++)
        {
            _keys[task] = FirstKeyOf(revision.Tasks[task], revision.Header.Model) + task;
            _unmatched.Add(task);
        }

        _keys.AsSpan(0, revision.Tasks.Length).Sort();
    }

    private int Take(in PlanTask old, in PlanHeader oldHeader, bool mustBeUnchanged)
    {
        Invariant.Require(_revision is not null);
        ReadOnlySpan<PlanTask> tasks = _revision.Tasks;
        double shiftSeconds = (oldHeader.StartUnixMilliseconds - _revision.Header.StartUnixMilliseconds) / 1000.0;
        long firstKey = FirstKeyOf(old, oldHeader.Model);
        int index = _unmatched.Next(FirstIndexFrom(firstKey, tasks.Length));
        for (int looks = 0; looks < MostLooks && index >= 0 && (_keys[index] & ~TaskMask) == firstKey; looks++)
        {
            int task = (int)(_keys[index] & TaskMask);
            bool fits = mustBeUnchanged ? IsUnchanged(old, tasks[task], shiftSeconds) : IsAlike(old, tasks[task], shiftSeconds);
            if (fits && PlaceOf(tasks[task], oldHeader.Model) == PlaceOf(old, oldHeader.Model))
            {
                _unmatched.Remove(index);
                return task;
            }

            index = _unmatched.Next(index + 1);
        }

        return NoMatch;
    }

    private int FirstIndexFrom(long key, int count)
    {
        int low = 0;
        int high = count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_keys[middle] >= key)
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low;
    }
}
