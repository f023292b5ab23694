using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>Reads how a mission's crosslinks follow the orbits, and where its first allocation is made.</summary>
internal static class CrosslinkKeys
{
    public const string Crosslink = "crosslink";
    public const string Allocation = "first_allocation";
    public const double MinRangeKm = 0.001;

    private const string Range = "range_km";

    /// <summary>The context's header, with what the two keys say.</summary>
    public static PlanHeader Read(Section root, MissionContext context)
    {
        bool isGiven = root.Keys.Contains(Crosslink);
        string example = context.Problems.Advice.Mapping(Crosslink, [new(Range, "2000")]);
        if (isGiven && !root.HasSection(Crosslink))
        {
            root.Error(Crosslink, $"expected the radios' range, as in {example}");
        }

        FirstAllocation allocation = context.Reader.Choice(root[Allocation], "ground", "onboard") switch
        {
            0 => FirstAllocation.Ground,
            1 => FirstAllocation.Onboard,
            _ => isGiven ? FirstAllocation.Ground : FirstAllocation.Onboard,
        };
        if (allocation == FirstAllocation.Ground && !isGiven)
        {
            root.Error(Allocation, $"'ground' needs the radios' range; add a key such as {example}");
        }

        return context.Header with { CrosslinkRangeKm = ReadRange(root, context.Reader), FirstAllocation = allocation };
    }

    private static double ReadRange(Section root, CellReader reader)
    {
        Section? crosslink = root.HasSection(Crosslink) ? root.Child(Crosslink) : null;
        crosslink?.AllowOnly([Range]);
        return reader.Number(crosslink?.Required(Range), new(MinRangeKm, PlanValidator.MaxCrosslinkRangeKm)) ?? 0;
    }
}
