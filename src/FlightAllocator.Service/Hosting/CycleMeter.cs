using System.Diagnostics;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Service.Logging;
using FlightAllocator.Transport.Devices;
using Microsoft.Extensions.Logging;

namespace FlightAllocator.Service.Hosting;

/// <summary>Times cycles by the wall and by the processor, so that a slow one shows whether the work or other programs held it up.</summary>
internal sealed class CycleMeter(ILogger logger)
{
    private const double SlowMilliseconds = 50;

    private long _startTimestamp;
    private TimeSpan _startProcessorTime;
    private long _cycles;
    private long _slowCycles;
    private double _worstMilliseconds;
    private double _worstProcessorMilliseconds;

    private static TimeSpan ProcessorTime => OperatingSystem.IsLinux() ? Libc.ThreadTime : Environment.CpuUsage.TotalTime;

    public void Start() => (_startTimestamp, _startProcessorTime) = (Stopwatch.GetTimestamp(), ProcessorTime);

    /// <summary>Returns the cycle's wall time. A slow one is logged only if it sets a record.</summary>
    public TimeSpan Stop(NodeState state)
    {
        double processorMilliseconds = (ProcessorTime - _startProcessorTime).TotalMilliseconds;
        TimeSpan wall = Stopwatch.GetElapsedTime(_startTimestamp);
        if (wall.TotalMilliseconds > Math.Max(SlowMilliseconds, _worstMilliseconds) || processorMilliseconds > Math.Max(SlowMilliseconds, _worstProcessorMilliseconds))
        {
            logger.SlowCycle(wall.TotalMilliseconds, processorMilliseconds, state);
        }

        _cycles++;
        _slowCycles += wall.TotalMilliseconds > SlowMilliseconds ? 1 : 0;
        _worstMilliseconds = Math.Max(_worstMilliseconds, wall.TotalMilliseconds);
        _worstProcessorMilliseconds = Math.Max(_worstProcessorMilliseconds, processorMilliseconds);
        return wall;
    }

    public void ReportTotals() => logger.Stopped(_cycles, _slowCycles, _worstMilliseconds, _worstProcessorMilliseconds);
}
