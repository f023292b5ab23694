using System.Text.Json;

namespace FlightAllocator.Ground.Results;

internal static class StateText
{
    /// <summary>An enumeration's value as JSON spells it.</summary>
    public static string Key(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>An enumeration's value in plain words.</summary>
    public static string Of(Enum value) => Key(value).Replace('_', ' ');
}
