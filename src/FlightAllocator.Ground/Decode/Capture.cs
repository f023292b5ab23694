using System.Text.RegularExpressions;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Ground.Decode;

/// <summary>Reads a KISS capture, raw or as hex text. The frame mark tells them apart, since UTF-8 never has that byte.</summary>
internal static partial class Capture
{
    private const int MostTextBytes = InputLimits.FileMegabytes * 1_000_000;

    /// <summary>Raw bytes are handed on as they come, so a capture can be of any length, or still growing.</summary>
    /// <exception cref="UnreadableFileException"/>
    public static async Task ReadAsync(string path, Action<ReadOnlyMemory<byte>> take, CancellationToken cancellation)
    {
        await using Stream stream = Open(path);
        using var held = new MemoryStream();
        byte[] block = new byte[1 << 16];
        bool raw = false;

        // A read of standard input cannot be cancelled, only left behind.
        while (await stream.ReadAsync(block, cancellation).AsTask().WaitAsync(cancellation) is > 0 and int count)
        {
            held.Write(block, 0, count);
            raw |= block.AsSpan(0, count).Contains(Kiss.FrameMark) || held.Length > MostTextBytes;
            if (raw)
            {
                take(held.ToArray());
                held.SetLength(0);
            }
        }

        if (!raw)
        {
            take(FromHex(SourceText.Decode(path == "-" ? "standard input" : path, held.ToArray(), new Problems())));
        }
    }

    private static Stream Open(string path)
    {
        try
        {
            return path == "-" ? Console.OpenStandardInput() : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"{path}: {(Directory.Exists(path) ? "this is a folder, not a file" : File.Exists(path) ? failure.Message : "no such file")}");
        }
    }

    private static byte[] FromHex(SourceText source)
    {
        var bytes = new List<byte>();
        foreach ((Origin origin, string line) in source.Lines())
        {
            if (bytes.Count == 0 && DumpOffset().IsMatch(line))
            {
                throw new UnreadableFileException(origin, "this is a dump with offsets, which would be read as bytes; give the capture itself, or plain hex as `xxd -p` writes it");
            }

            foreach (string word in Separator().Split(line.Split('#')[0]).Where(word => word.Length > 0))
            {
                Match match = HexWord().Match(word);
                bytes.AddRange(match.Success
                    ? Convert.FromHexString(match.Groups["digits"].Value.PadLeft(2, '0'))
                    : throw new UnreadableFileException(origin, $"{Cell.Quote(word)} is not pairs of hex digits, and the file has no KISS frame mark either"));
            }
        }

        return [.. bytes];
    }

    [GeneratedRegex(@"^\s*(0x)?0{4,8}:?\s+\w", RegexOptions.IgnoreCase)]
    private static partial Regex DumpOffset();

    /// <summary>A terminal's log may have colour codes between the bytes.</summary>
    [GeneratedRegex(@"[\s,;:-]+|\\x|\e\[[0-9;]*[mK]")]
    private static partial Regex Separator();

    [GeneratedRegex(@"^(0x(?<digits>[0-9a-f])|(0x)?(?<digits>([0-9a-f]{2})+))$", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex HexWord();
}
