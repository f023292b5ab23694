using System.Globalization;

namespace FlightAllocator.Service.Storage;

/// <summary>What Linux tells of the present boot of the computer.</summary>
/// <param name="Id">It differs at each boot. Empty where the system does not say.</param>
/// <param name="IsByWatchdog">The hardware watchdog caused it.</param>
internal readonly record struct ComputerBoot(byte[] Id, bool IsByWatchdog)
{
    /// <summary>WDIOF_CARDRESET.</summary>
    private const int ResetByWatchdog = 0x20;

    public static ComputerBoot Read()
    {
        byte[] id = Guid.TryParse(ReadOrNull("/proc/sys/kernel/random/boot_id"), out Guid boot) ? boot.ToByteArray() : [];
        bool hasStatus = int.TryParse(ReadOrNull("/sys/class/watchdog/watchdog0/bootstatus"), CultureInfo.InvariantCulture, out int status);
        return new ComputerBoot(id, hasStatus && (status & ResetByWatchdog) != 0);
    }

    private static string? ReadOrNull(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
