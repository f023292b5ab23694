using System.Text.Json;
using System.Text.RegularExpressions;

namespace FlightAllocator.Tests.Support;

internal static partial class ReportData
{
    /// <summary>The block of data in a report's page.</summary>
    public static JsonElement In(string page) => JsonElement.Parse(DataBlock().Match(page).Groups[1].Value);

    [GeneratedRegex("""type="application/json">(.*?)</script>""")]
    private static partial Regex DataBlock();
}
