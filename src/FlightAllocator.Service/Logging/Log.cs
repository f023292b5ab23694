using FlightAllocator.Protocol.Reports;
using Microsoft.Extensions.Logging;

namespace FlightAllocator.Service.Logging;

/// <summary>Every line that the service logs. The bench reads the ready, open and stopped lines.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Ready: version {Version}, address {Address}, heap limit {HeapLimitMebibytes:0.0} MiB")]
    public static partial void Ready(this ILogger logger, string version, int address, double heapLimitMebibytes);

    [LoggerMessage(2, LogLevel.Information, "Stopped after {Cycles} cycles; {Slow} took over 50 ms, the longest {WorstMilliseconds:0.0} ms, and the most processor time was {ProcessorMilliseconds:0.0} ms")]
    public static partial void Stopped(this ILogger logger, long cycles, long slow, double worstMilliseconds, double processorMilliseconds);

    [LoggerMessage(3, LogLevel.Critical, "Fatal error")]
    public static partial void Fatal(this ILogger logger, Exception error);

    [LoggerMessage(4, LogLevel.Warning, "Running unauthenticated: anyone on a link can command this satellite")]
    public static partial void Unauthenticated(this ILogger logger);

    [LoggerMessage(5, LogLevel.Warning, "Cannot notify systemd: {Reason}")]
    public static partial void NotifyFailed(this ILogger logger, string reason);

    [LoggerMessage(6, LogLevel.Critical, "The cycle did not end; exiting without it")]
    public static partial void CycleHung(this ILogger logger);

    [LoggerMessage(7, LogLevel.Information, "Slowest cycle yet: {Milliseconds:0.0} ms, with {ProcessorMilliseconds:0.0} ms on the processor; state {State}")]
    public static partial void SlowCycle(this ILogger logger, double milliseconds, double processorMilliseconds, NodeState state);

    [LoggerMessage(10, LogLevel.Information, "Link {Link} is open: {Device}")]
    public static partial void LinkOpen(this ILogger logger, int link, string device);

    [LoggerMessage(11, LogLevel.Warning, "Link {Link} is down and will be retried: {Device}: {Reason}")]
    public static partial void LinkDown(this ILogger logger, int link, string device, string reason);

    [LoggerMessage(12, LogLevel.Warning, "Link {Link} is not taking frames: {Frames} dropped so far")]
    public static partial void LinkDropping(this ILogger logger, int link, long frames);

    [LoggerMessage(13, LogLevel.Information, "Link {Link} received {Received} bytes and sent {Sent} bytes; {Frames} frames found its device closed or stalled")]
    public static partial void LinkTotals(this ILogger logger, int link, long received, long sent, long frames);

    [LoggerMessage(20, LogLevel.Error, "Cannot read {Path}: {Reason}")]
    public static partial void LoadFailed(this ILogger logger, string path, string reason);

    [LoggerMessage(21, LogLevel.Error, "Cannot write in {Path}: {Reason}")]
    public static partial void SaveFailed(this ILogger logger, string path, string reason);

    [LoggerMessage(22, LogLevel.Critical, "A save has not ended in {Seconds} s; the watchdog goes unfed until it does")]
    public static partial void SaveHung(this ILogger logger, long seconds);

    [LoggerMessage(EventId = 100, Message = "{Description}")]
    public static partial void NodeEvent(this ILogger logger, LogLevel level, string description);
}
