using System.Text;

namespace FlightAllocator.Ground.Cli;

/// <summary>Writes a file whole or not at all: what was there before survives any failure.</summary>
internal static class OutputFile
{
    /// <summary>Refuses a path that cannot be a file, or that is one of the inputs. Call it before long work.</summary>
    public static void Check(string path, params IEnumerable<string> inputs)
    {
        string? cause = string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal) ? "it is not a file name"
            : Directory.Exists(path) || Path.EndsInDirectorySeparator(path) ? "it is a folder"
            : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) ? "its folder does not exist"
            : inputs.Any(input => File.Exists(input) && Resolve(input) == Resolve(path)) ? "it is one of the input files"
            : null;
        if (cause is not null)
        {
            throw new BadInputException($"cannot write '{path}': {cause}");
        }
    }

    /// <summary>Refuses two outputs that would be one file, whether or not it exists yet.</summary>
    public static void CheckApart(string path, string other)
    {
        Check(other);
        if (Resolve(path) == Resolve(other))
        {
            throw new BadInputException($"cannot write '{path}': it would replace '{other}'");
        }
    }

    public static void Write(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text));

    /// <param name="secret">Lets only the file's owner read it, from its first byte on.</param>
    public static void Write(string path, ReadOnlySpan<byte> bytes, bool secret = false)
    {
        Check(path);
        try
        {
            if (!TryWriteToDevice(path, bytes))
            {
                Replace(Resolve(path), bytes, secret);
            }
        }
        catch (UnauthorizedAccessException)
        {
            throw new BadInputException($"cannot write '{path}': permission denied");
        }
        catch (IOException failure)
        {
            throw new CommandFailedException($"cannot write '{path}': {failure.Message}");
        }
    }

    /// <summary>A device or a pipe.</summary>
    public static bool IsDevice(FileStream stream) => !stream.CanSeek || Path.GetDirectoryName(Resolve(stream.Name)) == "/dev";

    private static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    // Renaming a file over /dev/null, /dev/stdout or a named pipe would replace the device itself.
    private static bool TryWriteToDevice(string path, ReadOnlySpan<byte> bytes)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        bool isDevice = IsDevice(stream);
        if (isDevice)
        {
            stream.Write(bytes);
        }

        return isDevice;
    }

    private static void Replace(string path, ReadOnlySpan<byte> bytes, bool secret)
    {
        string draft = Path.Combine(Path.GetDirectoryName(path)!, $".{Path.GetRandomFileName()}.part");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = secret ? UnixFileMode.UserRead | UnixFileMode.UserWrite : File.Exists(path) ? File.GetUnixFileMode(path) : null;
        }

        try
        {
            using (var stream = new FileStream(draft, options))
            {
                stream.Write(bytes);
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
