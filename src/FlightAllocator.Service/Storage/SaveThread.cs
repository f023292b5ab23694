using System.Runtime.ExceptionServices;
using FlightAllocator.Onboard.Storage;

namespace FlightAllocator.Service.Storage;

/// <summary>Saves records on a thread of its own, so that a disk that stalls holds up no cycle.</summary>
internal sealed class SaveThread : ISaver
{
    private readonly RecordFiles _files;
    private readonly object _gate = new();
    private (RecordFile File, ReadOnlyMemory<byte> Record)? _job;
    private bool? _isSaved;
    private ExceptionDispatchInfo? _fault;

    public SaveThread(RecordFiles files)
    {
        _files = files;
        new Thread(Run) { Name = "Saving", IsBackground = true }.Start();
    }

    /// <summary>The save that was begun has ended, and is yet to be collected.</summary>
    public bool HasEnded
    {
        get
        {
            lock (_gate)
            {
                return _isSaved is not null;
            }
        }
    }

    public void Begin(RecordFile file, ReadOnlyMemory<byte> record, long nowMilliseconds)
    {
        lock (_gate)
        {
            _job = (file, record);
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Throws whatever the save threw, so that it is fatal in the usual way.</summary>
    public bool TryEnd(long nowMilliseconds, out bool isSaved)
    {
        lock (_gate)
        {
            _fault?.Throw();
            bool hasEnded = _isSaved is not null;
            isSaved = _isSaved == true;
            _isSaved = null;
            return hasEnded;
        }
    }

    private void Run()
    {
        try
        {
            while (true)
            {
                (RecordFile file, ReadOnlyMemory<byte> record) = AwaitJob();
                bool isSaved = _files.Save(file, record.Span);
                lock (_gate)
                {
                    _isSaved = isSaved;
                }
            }
        }
        catch (Exception error)
        {
            lock (_gate)
            {
                _fault = ExceptionDispatchInfo.Capture(error);
            }
        }
    }

    private (RecordFile File, ReadOnlyMemory<byte> Record) AwaitJob()
    {
        lock (_gate)
        {
            while (_job is null)
            {
                Monitor.Wait(_gate);
            }

            (RecordFile, ReadOnlyMemory<byte>) job = _job.Value;
            _job = null;
            return job;
        }
    }
}
