using System.Globalization;
using System.Net.Sockets;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Service.Logging;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;

namespace FlightAllocator.Service.Hosting;

/// <summary>Tells systemd how the service is doing. Without systemd it does nothing.</summary>
internal sealed class ServiceManager(ILogger logger)
{
    private const int FeedsPerWatchdogPeriod = 4;

    /// <summary>Four flushes of three seconds.</summary>
    private const int LeastHungSaveMilliseconds = 12_000;

    private readonly SystemdNotifier _notifier = new();
    private readonly ServiceState _alive = new("WATCHDOG=1");
    private readonly long? _feedEveryMilliseconds =
        long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), CultureInfo.InvariantCulture, out long microseconds) && microseconds > 0
            ? microseconds / 1000 / FeedsPerWatchdogPeriod
            : null;

    private long _nextFeedMilliseconds;

    /// <summary>How long one record may take to save, after which the watchdog goes unfed: two of its periods.</summary>
    public long HungSaveMilliseconds =>
        Math.Max(LeastHungSaveMilliseconds, (2 * FeedsPerWatchdogPeriod * _feedEveryMilliseconds) ?? SaveScheduler.UsualHungAfterMilliseconds);

    public void Ready() => Notify(ServiceState.Ready);

    public void Stopping() => Notify(ServiceState.Stopping);

    /// <summary>Only the cycle's own thread calls this, so a hung cycle starves the watchdog.</summary>
    public void CycleEnded(long nowMilliseconds)
    {
        if (_feedEveryMilliseconds is { } interval && nowMilliseconds >= _nextFeedMilliseconds)
        {
            _nextFeedMilliseconds = nowMilliseconds + interval;
            Notify(_alive);
        }
    }

    private void Notify(ServiceState state)
    {
        try
        {
            _notifier.Notify(state);
        }
        catch (SocketException error)
        {
            logger.NotifyFailed(error.Message);
        }
    }
}
