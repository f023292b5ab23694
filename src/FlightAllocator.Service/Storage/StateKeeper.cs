using System.Buffers;
using FlightAllocator.Service.Hosting;
using Microsoft.Extensions.Logging;

namespace FlightAllocator.Service.Storage;

/// <summary>Keeps the node flying through disk errors: logs each once, and writes the latest state when the disk allows it again.</summary>
internal sealed class StateKeeper(StateStore store, ILogger logger)
{
    private const int RetryMilliseconds = 2000;

    private readonly ArrayBufferWriter<byte> _unsaved = new();
    private string? _fault;
    private long _retryMilliseconds;

    public byte[] Load()
    {
        try
        {
            return store.Load();
        }
        catch (Exception error) when (StateStore.IsDiskError(error))
        {
            logger.LoadFailed(store.FilePath, error.Message);
            return [];
        }
    }

    public void Save(ReadOnlySpan<byte> state, long nowMilliseconds)
    {
        if (!TrySave(state, nowMilliseconds))
        {
            _unsaved.ResetWrittenCount();
            _unsaved.Write(state);
        }
    }

    public void RetryIfDue(long nowMilliseconds)
    {
        if (_fault is not null && nowMilliseconds >= _retryMilliseconds)
        {
            TrySave(_unsaved.WrittenSpan, nowMilliseconds);
        }
    }

    private bool TrySave(ReadOnlySpan<byte> state, long nowMilliseconds)
    {
        string? fault = null;
        try
        {
            store.Save(state);
        }
        catch (Exception error) when (StateStore.IsDiskError(error))
        {
            fault = error.Message;
            _retryMilliseconds = nowMilliseconds + RetryMilliseconds;
        }

        if (fault is not null && fault != _fault)
        {
            logger.SaveFailed(store.FilePath, fault);
        }
        else if (fault is null && _fault is not null)
        {
            logger.SaveRecovered(store.FilePath);
        }

        _fault = fault;
        return fault is null;
    }
}
