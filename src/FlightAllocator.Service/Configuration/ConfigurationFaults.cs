using System.Text;

namespace FlightAllocator.Service.Configuration;

/// <summary>Everything wrong with a configuration: the first fault of each key, in the order found.</summary>
internal sealed class ConfigurationFaults
{
    private readonly OrderedDictionary<string, string> _faults = [];

    public bool Any => _faults.Count > 0;

    /// <summary>One line a fault. They quote the user's text, so control characters are replaced.</summary>
    public IEnumerable<string> Lines => _faults.Select(fault => Printable(fault.Key == "" ? fault.Value : $"{fault.Key}: {fault.Value}"));

    public static string Printable(string text) => string.Concat(text.EnumerateRunes().Select(rune => Rune.IsControl(rune) ? Rune.ReplacementChar : rune));

    /// <param name="key">A path such as <c>links[0].baud</c>; empty for the file as a whole.</param>
    public void Add(string key, string fault) => _faults.TryAdd(key, fault);

    public bool Concern(string key) => _faults.ContainsKey(key);

    /// <summary>Returns the value if it is in range, and otherwise notes the fault and returns the nearest that is.</summary>
    public int InRange(string key, int value, int least, int most)
    {
        if (value < least || value > most)
        {
            Add(key, $"must be from {least} to {most}, not {value}");
        }

        return Math.Clamp(value, least, most);
    }
}
