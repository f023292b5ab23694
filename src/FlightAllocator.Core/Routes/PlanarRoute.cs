using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Routes;

/// <summary>The paper's model: straight lines on a plane, at constant speed, with no stop at a target.</summary>
internal sealed class PlanarRoute(Limits limits) : IRoute
{
    private readonly Target[] _targets = new Target[limits.Tasks];

    /// <summary>Stop 0 is the satellite's starting point.</summary>
    private readonly Stop[] _stops = new Stop[limits.Bundle + 1];
    private double _secondsPerKm;
    private bool _sameDecay;

    public int Count { get; private set; }

    public Observation this[int position]
    {
        get
        {
            ref readonly Stop stop = ref _stops[position + 1];
            return new Observation(stop.Task, stop.ArrivalSeconds, stop.ArrivalSeconds, stop.Score);
        }
    }

    public void Begin(Knowledge knowledge)
    {
        _secondsPerKm = 1 / knowledge.Satellite.SpeedKmPerSecond;
        _stops[0] = new Stop { XKm = knowledge.Satellite.XKm, YKm = knowledge.Satellite.YKm };
        _sameDecay = true;
        for (int index = 0; index < knowledge.Tasks.Length; index++)
        {
            ref readonly PlanTask task = ref knowledge.Tasks[index];
            var target = new Target(task.XKm, task.YKm, task.Value, Math.Log(task.DecayPerSecond), 0);
            _targets[index] = target with { Ceiling = target.ValueAt(Seconds(_stops[0], target)) };
            _sameDecay &= target.LogDecay == _targets[0].LogDecay;
        }

        Clear();
    }

    public bool Prepare(ref WorkBudget budget) => true;

    public double GainCeiling(int task) => _targets[task].Ceiling;

    public bool TryFindInsertion(int task, ref WorkBudget budget, out Insertion insertion)
    {
        ref readonly Target target = ref _targets[task];
        insertion = default;
        double leastDelay = 0;
        double inbound = Seconds(_stops[0], target);
        for (int position = 0; position <= Count; position++)
        {
            double arrival = _stops[position].ArrivalSeconds + inbound;
            double value = Math.Min(target.ValueAt(arrival), target.Ceiling);
            if (value < insertion.Gain)
            {
                // Arrivals only get later from here on.
                break;
            }

            double outbound = position < Count ? Seconds(_stops[position + 1], target) : 0;
            double delay = position < Count ? Math.Max(0, arrival + outbound - _stops[position + 1].ArrivalSeconds) : inbound;
            double gain = value - LossFromDelay(position + 1, delay, ref budget);
            if (gain > insertion.Gain || (gain == insertion.Gain && delay < leastDelay))
            {
                (insertion, leastDelay) = (new Insertion(task, position, 0, arrival, gain), delay);
            }

            inbound = outbound;
        }

        return insertion.Gain > 0;
    }

    public void Insert(in Insertion insertion, ref WorkBudget budget)
    {
        int at = insertion.Position + 1;
        Array.Copy(_stops, at, _stops, at + 1, Count - insertion.Position);
        _stops[at] = new Stop { Task = insertion.Task, XKm = _targets[insertion.Task].XKm, YKm = _targets[insertion.Task].YKm };
        budget.Spend(++Count);
        for (int index = at; index <= Count; index++)
        {
            ref readonly Target target = ref _targets[_stops[index].Task];
            _stops[index].ArrivalSeconds = _stops[index - 1].ArrivalSeconds + Seconds(_stops[index - 1], target);
            _stops[index].Score = target.ValueAt(_stops[index].ArrivalSeconds);
        }

        double onward = 0;
        for (int index = Count; index > 0; index--)
        {
            _stops[index].ScoreOnward = onward += _stops[index].Score;
        }
    }

    public void Clear() => Count = 0;

    private double LossFromDelay(int firstStop, double delaySeconds, ref WorkBudget budget)
    {
        budget.Spend(_sameDecay ? 1 : 1 + ((Count - firstStop) / 4));
        if (_sameDecay && firstStop <= Count)
        {
            return _stops[firstStop].ScoreOnward * (1 - Math.Exp(_targets[0].LogDecay * delaySeconds));
        }

        double loss = 0;
        for (int index = firstStop; index <= Count; index++)
        {
            loss += _stops[index].Score * (1 - Math.Exp(_targets[_stops[index].Task].LogDecay * delaySeconds));
        }

        return loss;
    }

    private double Seconds(in Stop from, in Target to)
    {
        (double east, double north) = (to.XKm - from.XKm, to.YKm - from.YKm);
        return Math.Sqrt((east * east) + (north * north)) * _secondsPerKm;
    }

    private readonly record struct Target(double XKm, double YKm, double Value, double LogDecay, double Ceiling)
    {
        public double ValueAt(double seconds) => Value * Math.Exp(LogDecay * seconds);
    }

    private struct Stop
    {
        public int Task;
        public double XKm;
        public double YKm;
        public double ArrivalSeconds;
        public double Score;

        /// <summary>This stop's score and all later ones'.</summary>
        public double ScoreOnward;
    }
}
