using System.Diagnostics;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Service.Logging;
using FlightAllocator.Service.Storage;
using FlightAllocator.Transport.Devices;
using Microsoft.Extensions.Logging;

namespace FlightAllocator.Service.Hosting;

/// <summary>Drives the state machine with real devices and the monotonic clock. Only the saving is on another thread.</summary>
internal sealed class NodeLoop(Node node, LinkDevice[] devices, SaveThread saver, long hungSaveMilliseconds, WallClock wallClock, ILogger logger)
{
    /// <summary>Bounds how long a stop, a port that has returned or the watchdog waits on an idle node.</summary>
    private const int LongestWaitMilliseconds = 200;

    /// <summary>A flood on one link must leave time for the other links and for the auction.</summary>
    private const int ReadsPerLinkPerCycle = 16;

    private const int SaveGlanceMilliseconds = 2;

    /// <summary>How long a stop waits for the disk. Nobody has been told of what is unsaved by then.</summary>
    private const int LastSaveMilliseconds = 500;
    private const int MemoryEveryMilliseconds = 10_000;
    private const int GarbageBytes = 128 << 10;

    private readonly LinkMonitor[] _monitors = [.. devices.Select((device, link) => new LinkMonitor(link, device, logger))];
    private readonly byte[] _buffer = new byte[LinkDevice.BufferBytes];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly CycleMeter _meter = new(logger);
    private readonly SaveScheduler _saves = new(saver, hungSaveMilliseconds);
    private long _dueMilliseconds;
    private long _allocatedAtCollectionBytes = GC.GetTotalAllocatedBytes();
    private long _measureMemoryMilliseconds;

    public long NowMilliseconds => _clock.ElapsedMilliseconds;

    public bool IsSaveHung => _saves.IsHung;

    public void Cycle()
    {
        _meter.Start();
        for (int link = 0; link < devices.Length; link++)
        {
            Receive(link);
        }

        _dueMilliseconds = node.Cycle(NowMilliseconds, wallClock.UnixMilliseconds);
        Save();
        for (int link = 0; link < devices.Length; link++)
        {
            Send(link);
            _monitors[link].Report(NowMilliseconds);
        }

        LogEvents();
        if (NowMilliseconds >= _measureMemoryMilliseconds)
        {
            TendMemory();
        }

        node.NoteCycleTime((long)_meter.Stop(node.State).TotalMicroseconds);
    }

    public void WaitForWork()
    {
        long untilMilliseconds = Math.Min(_dueMilliseconds, NowMilliseconds + LongestWaitMilliseconds);
        long mostMilliseconds = _saves.IsSaving && !_saves.IsHung ? SaveGlanceMilliseconds : LongestWaitMilliseconds;
        bool isWoken = false;
        while (!isWoken && !saver.HasEnded && untilMilliseconds - NowMilliseconds is > 0 and var leftMilliseconds)
        {
            isWoken = LinkWaiter.Wait(devices, (int)Math.Min(leftMilliseconds, mostMilliseconds));
        }
    }

    public void Close()
    {
        for (long giveUp = NowMilliseconds + LastSaveMilliseconds; _saves.IsSaving && NowMilliseconds < giveUp; Save())
        {
            Thread.Sleep(SaveGlanceMilliseconds);
        }

        for (int link = 0; link < devices.Length; link++)
        {
            _monitors[link].ReportTotals();
            devices[link].Dispose();
        }

        _meter.ReportTotals();
    }

    private void Save()
    {
        bool wasHung = _saves.IsHung;
        if (_saves.Serve(node, NowMilliseconds))
        {
            _dueMilliseconds = NowMilliseconds;
        }

        if (_saves.IsHung && !wasHung)
        {
            logger.SaveHung(hungSaveMilliseconds / 1000);
        }
    }

    private void TendMemory()
    {
        // Left to itself the collector waits for megabytes of garbage, and resident memory would creep up for an hour.
        if (GC.GetTotalAllocatedBytes() - _allocatedAtCollectionBytes > GarbageBytes)
        {
            GC.Collect();
            _allocatedAtCollectionBytes = GC.GetTotalAllocatedBytes();
        }

        node.NoteResidentBytes(Environment.WorkingSet);
        _measureMemoryMilliseconds = NowMilliseconds + MemoryEveryMilliseconds;
    }

    private void Receive(int link)
    {
        for (int reads = 0; reads < ReadsPerLinkPerCycle && devices[link].Receive(_buffer, out int origin) is > 0 and int count; reads++)
        {
            node.Receive(link, _buffer.AsSpan(0, count), NowMilliseconds, origin);
        }
    }

    private void Send(int link)
    {
        while (node.TryTakeFrame(link, out ReadOnlySpan<byte> frame, out int origin))
        {
            devices[link].Send(frame, origin);
        }
    }

    private void LogEvents()
    {
        while (node.TryTakeEvent(out NodeEvent happened))
        {
            LogLevel level = happened.Severity switch
            {
                EventSeverity.Information => LogLevel.Information,
                EventSeverity.Warning => LogLevel.Warning,
                _ => LogLevel.Error,
            };
            if (logger.IsEnabled(level))
            {
                string description = happened.Describe();
                logger.NodeEvent(level, description);
            }
        }
    }
}
