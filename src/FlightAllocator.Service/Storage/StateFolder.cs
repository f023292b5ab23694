using FlightAllocator.Onboard.Storage;
using FlightAllocator.Service.Logging;
using FlightAllocator.Transport.Devices;
using Microsoft.Extensions.Logging;
using Microsoft.Win32.SafeHandles;

namespace FlightAllocator.Service.Storage;

/// <summary>The state directory. It logs why a step fails, once for each new reason.</summary>
internal sealed class StateFolder(string directory, ILogger logger) : IDisk
{
    /// <summary>Far above the largest plan's record.</summary>
    private const int LargestFileBytes = 16 << 20;

    private string? _fault;

    public byte[]? Read(string name)
    {
        string path = Path.Combine(directory, name);
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > LargestFileBytes } ? [] : File.ReadAllBytes(path);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (Exception error) when (IsDiskError(error))
        {
            logger.LoadFailed(path, error.Message);
            return [];
        }
    }

    public bool WriteAndSync(string name, ReadOnlySpan<byte> bytes)
    {
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            // The state holds any key that was rotated in.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            Directory.CreateDirectory(directory);
            using var file = new FileStream(Path.Combine(directory, name), options);
            file.Write(bytes);
            Sync(file);
            return true;
        }
        catch (Exception error) when (IsDiskError(error))
        {
            return Fail(error);
        }
    }

    public bool RenameAndSync(string from, string to)
    {
        try
        {
            File.Move(Path.Combine(directory, from), Path.Combine(directory, to), overwrite: true);
            if (OperatingSystem.IsLinux())
            {
                // The rename itself is durable only once the directory is, and .NET will not open a directory.
                int descriptor = Libc.Check(Libc.Open(directory, Libc.ReadOnly | Libc.CloseOnExec));
                using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
                Libc.Check(Libc.Sync(descriptor));
            }

            _fault = null;
            return true;
        }
        catch (Exception error) when (IsDiskError(error))
        {
            return Fail(error);
        }
    }

    /// <summary>On Linux the runtime's own flush says nothing when fsync fails.</summary>
    private static void Sync(FileStream file)
    {
        if (OperatingSystem.IsLinux())
        {
            Libc.Check(Libc.Sync((int)file.SafeFileHandle.DangerousGetHandle()));
        }
        else
        {
            file.Flush(flushToDisk: true);
        }
    }

    private static bool IsDiskError(Exception error) => error is IOException or UnauthorizedAccessException;

    private bool Fail(Exception error)
    {
        if (error.Message != _fault)
        {
            _fault = error.Message;
            logger.SaveFailed(directory, _fault);
        }

        return false;
    }
}
