using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>The values that a field may take.</summary>
internal readonly record struct Bounds(double Low, double High = PlanValidator.MaxQuantity, bool LowExcluded = false)
{
    public static Bounds Any => new(-PlanValidator.MaxQuantity);

    public static Bounds NotNegative => new(0);

    public static Bounds Positive => new(0, LowExcluded: true);

    public bool Contains(double value) => (LowExcluded ? value > Low : value >= Low) && value <= High;

    /// <summary>What a refused value should have been. A bound that only guards the arithmetic is named only if it was broken.</summary>
    public string Describe(double refused) => (LowExcluded, High == PlanValidator.MaxQuantity && refused < High) switch
    {
        (true, true) => $"above {Low}",
        (false, true) => $"{Low} or more",
        (true, false) => $"above {Low} and at most {High}",
        (false, false) => $"from {Low} to {High}",
    };
}
