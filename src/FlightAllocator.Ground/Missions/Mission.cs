using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Missions;

/// <summary>A valid plan, with what its reading has to tell the user.</summary>
/// <param name="Notes">For each file read, how much of it was taken and from which columns.</param>
/// <param name="Files">Every file that was read.</param>
internal sealed record Mission(NamedPlan Named, IReadOnlyList<string> Warnings, IReadOnlyList<string> Notes, IReadOnlyList<string> Files)
{
    /// <summary>Its start is the moment at which it was read.</summary>
    public bool StartsNow { get; init; }
}
