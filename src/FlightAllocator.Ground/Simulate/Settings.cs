using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;

namespace FlightAllocator.Ground.Simulate;

/// <summary>Settings that a flag or a scenario's key may give. The flag overrides the key, which is checked all the same.</summary>
/// <param name="File">Null if there is no scenario, or it has no such section.</param>
internal sealed record Settings(ParseResult Flags, Section? File, CellReader Reader)
{
    /// <summary>Null if neither gives it.</summary>
    public double? Given(RangedOption<double> option, string key)
    {
        double? written = Reader.Number(File?[key], new(option.Low, option.High));
        return Flags.Given(option) ?? written;
    }

    public double Number(RangedOption<double> option, string key) => Given(option, key) ?? Flags.GetValue(option);

    public int Whole(RangedOption<int> option, string key)
    {
        int? written = (int?)Reader.Whole(File?[key], option.Low, option.High);
        return Flags.Given(option) ?? written ?? Flags.GetValue(option);
    }

    public bool Switch(Option<bool> option, string key)
    {
        bool written = Reader.Flag(File?[key]);
        return Flags.Given(option) ?? written;
    }
}
