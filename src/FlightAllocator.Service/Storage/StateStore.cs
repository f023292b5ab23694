using FlightAllocator.Transport;
using Microsoft.Win32.SafeHandles;

namespace FlightAllocator.Service.Storage;

/// <summary>Keeps the node's state in one file. A power cut leaves the old state or the new, never a mixture.</summary>
internal sealed class StateStore(string directory)
{
    private readonly string _draftPath = Path.Combine(directory, "state.new");

    public string FilePath { get; } = Path.Combine(directory, "state.bin");

    public static bool IsDiskError(Exception error) => error is IOException or UnauthorizedAccessException;

    /// <summary>Empty on the first boot.</summary>
    public byte[] Load()
    {
        try
        {
            return File.ReadAllBytes(FilePath);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return [];
        }
    }

    public void Save(ReadOnlySpan<byte> state)
    {
        Directory.CreateDirectory(directory);
        using (SafeFileHandle draft = File.OpenHandle(_draftPath, FileMode.Create, FileAccess.Write))
        {
            RandomAccess.Write(draft, state, 0);
            RandomAccess.FlushToDisk(draft);
        }

        File.Move(_draftPath, FilePath, overwrite: true);
        if (OperatingSystem.IsLinux())
        {
            // The rename itself is durable only once the directory is, and .NET will not open a directory.
            int descriptor = Libc.Check(Libc.Open(directory, Libc.ReadOnly | Libc.CloseOnExec));
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            Libc.Check(Libc.Sync(descriptor));
        }
    }
}
