using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Visibility;

/// <summary>
/// Works out from the plan's orbits and range how recent a word from each member could have reached one satellite, directly or
/// carried by others. It may be wrong, so only time and bytes depend on it. Under a plan with no range, all are taken to be in reach.
/// </summary>
internal sealed class ContactForecast(Limits limits)
{
    public const double StepSeconds = 30;

    /// <summary>A meeting that only grazes the range is too short to count on.</summary>
    private const double SureShareOfRange = 0.9;

    /// <summary>Satellites in one plane drift a little nearer and further.</summary>
    private const double BeyondFurthestHeard = 1.03;

    private readonly Sgp4[] _orbits = new Sgp4[limits.Satellites];
    private readonly Vector3D[] _positionsKm = new Vector3D[limits.Satellites];

    /// <summary>A row for each satellite: when the latest word that it could have of each member was sent.</summary>
    private readonly long[] _latestWord = new long[limits.Satellites * limits.Satellites];

    /// <summary>The satellites of one connected group, in the order that they were found.</summary>
    private readonly int[] _group = new int[limits.Satellites];
    private readonly BitSet _grouped = new(limits.Satellites);
    private readonly int[] _inRange = new int[limits.Satellites];

    /// <summary>The members heard directly since the last step, and how far off each member was at that step.</summary>
    private readonly BitSet _heard = new(limits.Satellites);
    private readonly double[] _distancesKm = new double[limits.Satellites];
    private double _furthestHeardKm;
    private int _inRangeCount;
    private int _members;
    private int _self;
    private double _rangeKm;
    private long _stepMilliseconds;
    private long? _stepUnixMilliseconds;

    /// <summary>The members that the orbits put in this satellite's own range.</summary>
    public ReadOnlySpan<int> InRange => _inRange.AsSpan(0, _inRangeCount);

    /// <summary>How many other members <see cref="IsInReach"/> holds for. 0 under a plan with no range.</summary>
    public int OthersInReach { get; private set; }

    /// <summary>The radios may fall short of the plan, so no link is counted on that is longer than one that has worked.</summary>
    private double SureRangeKm => Math.Min(_rangeKm * SureShareOfRange, _furthestHeardKm * BeyondFurthestHeard);

    /// <summary>Stands for a satellite whose orbit has failed. Nothing has a line of sight to the Earth's centre.</summary>
    private static Vector3D Nowhere => default;

    public void Begin(Plan plan, int self, long nowMilliseconds)
    {
        _members = plan.Satellites.Length;
        _self = self;
        _rangeKm = plan.Header.CrosslinkRangeKm;
        _stepMilliseconds = nowMilliseconds;
        _stepUnixMilliseconds = null;
        _inRangeCount = 0;
        OthersInReach = 0;
        _furthestHeardKm = 0;
        _heard.Clear();
        Array.Fill(_distancesKm, double.PositiveInfinity);
        _latestWord.AsSpan(0, _members * _members).Fill(nowMilliseconds);
        for (int member = 0; member < _members && _rangeKm > 0; member++)
        {
            _orbits[member] = new Sgp4(plan.Satellites[member].Orbit);
        }
    }

    /// <summary>On the clock of <paramref name="nowMilliseconds"/>.</summary>
    public long LatestWordFrom(int member, long nowMilliseconds) => _rangeKm > 0 ? RowOf(_self)[member] : nowMilliseconds;

    /// <summary>A chain of links joins the member to this satellite at present.</summary>
    public bool IsInReach(int member) => LatestWordFrom(member, _stepMilliseconds) == _stepMilliseconds;

    public void NoteHeard(int member) => _heard.Add(member);

    /// <summary>Takes a step, if one is due.</summary>
    /// <param name="doubted">Members that may be lost. Their own word is still expected, but they are not counted on to carry others'.</param>
    public void Follow(long nowMilliseconds, long unixMilliseconds, BitSet doubted)
    {
        bool isTooSoon = _stepUnixMilliseconds is { } last && Math.Abs(unixMilliseconds - last) < StepSeconds * 1000;
        if (_rangeKm <= 0 || isTooSoon)
        {
            return;
        }

        _stepMilliseconds = nowMilliseconds;
        _stepUnixMilliseconds = unixMilliseconds;
        Locate(unixMilliseconds);
        MeasureRange();
        _grouped.Clear();
        for (int member = 0; member < _members; member++)
        {
            if (!doubted.Contains(member) && _grouped.Add(member))
            {
                ShareWithinGroupOf(member, doubted);
            }
        }

        ListThoseNear();
    }

    /// <summary>It is not known when within the step a member was heard, so the nearer end counts.</summary>
    private void MeasureRange()
    {
        for (int member = 0; member < _members; member++)
        {
            double km = (_positionsKm[member] - _positionsKm[_self]).Length;
            if (_heard.Contains(member))
            {
                _furthestHeardKm = Math.Max(_furthestHeardKm, Math.Min(km, _distancesKm[member]));
            }

            _distancesKm[member] = km;
        }

        _heard.Clear();
    }

    private void ListThoseNear()
    {
        _inRangeCount = 0;
        OthersInReach = 0;
        for (int member = 0; member < _members; member++)
        {
            OthersInReach += member != _self && IsInReach(member) ? 1 : 0;
            if (member != _self && AreLinked(_self, member, _rangeKm))
            {
                _inRange[_inRangeCount++] = member;
            }
        }
    }

    private Span<long> RowOf(int satellite) => _latestWord.AsSpan(satellite * _members, _members);

    private void Locate(long unixMilliseconds)
    {
        for (int member = 0; member < _members; member++)
        {
            ref readonly Sgp4 orbit = ref _orbits[member];
            OrbitFault fault = orbit.Locate(orbit.MinutesSinceEpoch(unixMilliseconds), out Vector3D km);
            _positionsKm[member] = fault == OrbitFault.None ? km : Nowhere;
        }
    }

    private bool AreLinked(int one, int other, double rangeKm) => Crosslinks.Reach(_positionsKm[one], _positionsKm[other], rangeKm);

    /// <summary>Finds the group, gathers in its first member's row all that its members could know, and hands that back to them.</summary>
    private void ShareWithinGroupOf(int first, BitSet doubted)
    {
        double rangeKm = SureRangeKm;
        Span<long> shared = RowOf(first);
        _group[0] = first;
        int size = 1;
        for (int index = 0; index < size; index++)
        {
            int member = _group[index];
            KeepLater(shared, RowOf(member));
            shared[member] = _stepMilliseconds;
            for (int other = 0; other < _members; other++)
            {
                if (_grouped.Contains(other) || !AreLinked(member, other, rangeKm))
                {
                    continue;
                }

                shared[other] = _stepMilliseconds;
                if (!doubted.Contains(other))
                {
                    _grouped.Add(other);
                    _group[size++] = other;
                }
            }
        }

        foreach (int member in _group.AsSpan(1, size - 1))
        {
            shared.CopyTo(RowOf(member));
        }
    }

    private static void KeepLater(Span<long> times, ReadOnlySpan<long> others)
    {
        for (int member = 0; member < times.Length; member++)
        {
            times[member] = Math.Max(times[member], others[member]);
        }
    }
}
