using System.Globalization;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Plans;

/// <summary>A plan with the user's names for its rows, which stay on the ground. Sensor n is bit n of a sensor mask.</summary>
internal sealed record NamedPlan(
    string Name,
    Plan Plan,
    IReadOnlyList<string> SatelliteNames,
    IReadOnlyList<string> TaskNames,
    IReadOnlyList<string> SensorNames)
{
    /// <summary>The index of the satellite with this name or, failing that, this address.</summary>
    public int? FindSatellite(string name) => Find(SatelliteNames, name, Plan.IndexOfAddress);

    private static int? Find(IReadOnlyList<string> names, string name, Func<int, int> byNumber)
    {
        string composed = name.Normalize();
        int index = names.ToList().FindIndex(known => known == name || known == composed);
        index = index < 0 && int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? byNumber(number) : index;
        return index >= 0 ? index : null;
    }
}
