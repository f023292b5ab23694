using FlightAllocator.Core;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Onboard.Commands;

/// <summary>A queued command's arguments, by their names in the dictionary.</summary>
internal readonly ref struct Arguments(CommandSpec spec, ReadOnlySpan<double> values, uint runningPlanId)
{
    private readonly ReadOnlySpan<double> _values = values;

    /// <summary>In the dictionary's order.</summary>
    public ReadOnlySpan<double> All => _values;

    public bool IsByPayloadKey { get; init; }

    public int Task => (int)this["task"];

    /// <summary>The plan that is meant: the running one, unless the command names another.</summary>
    public uint PlanId
    {
        get
        {
            int index = IndexOf("plan");
            bool isNamed = index >= 0 && _values[index] != 0;
            return isNamed ? (uint)_values[index] : runningPlanId;
        }
    }

    public bool MeansRunningPlan => PlanId == runningPlanId;

    public double this[string name]
    {
        get
        {
            int index = IndexOf(name);
            Invariant.Require(index >= 0);
            return _values[index];
        }
    }

    private int IndexOf(string name)
    {
        for (int index = 0; index < spec.Arguments.Length; index++)
        {
            if (spec.Arguments[index].Name == name)
            {
                return index;
            }
        }

        return -1;
    }
}
