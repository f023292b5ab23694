using System.CommandLine;
using System.Security.Cryptography;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Links;

/// <summary>Where a command gets its keys.</summary>
internal sealed class KeyOptions
{
    private const string Variable = "FLIGHTALLOC_KEYS";

    public Option<string> File { get; } = new("--keys") { Description = $"The key file that `keygen` wrote. By default, the one that {Variable} names.", HelpName = "FILE" };

    public Option<bool> Unauthenticated { get; } = new("--unauthenticated") { Description = "Use no keys, for nodes that run without them." };

    public static KeyRing Generate() => new(RandomNumberGenerator.GetBytes(KeyRing.KeyBytes), RandomNumberGenerator.GetBytes(KeyRing.KeyBytes));

    public static KeyRing Load(string path)
    {
        var problems = new Problems();
        SourceText? source = problems.Attempt(() => SourceText.Decode(path, ReadBytes(path), problems));
        problems.ThrowIfAny();
        return KeyFile.TryParse(source!.Text, out KeyRing? keys, out string? fault) ? keys : throw new BadInputException($"{path}: {fault}");
    }

    /// <summary>Null if the user named no key file.</summary>
    public KeyRing? Find(ParseResult parsed)
    {
        string? path = parsed.GetValue(File);
        return parsed.GetValue(Unauthenticated) ? (path is null ? null : throw new BadInputException("--keys and --unauthenticated exclude each other"))
            : (path ?? Environment.GetEnvironmentVariable(Variable)) is { Length: > 0 } named ? Load(named)
            : null;
    }

    /// <summary>Null only if the user asked for that in so many words.</summary>
    public KeyRing? Require(ParseResult parsed) =>
        Find(parsed) ?? (parsed.GetValue(Unauthenticated) ? null : throw new BadInputException($"no keys: give --keys FILE or set {Variable}, or else --unauthenticated"));

    private static byte[] ReadBytes(string path)
    {
        try
        {
            return InputFile.ReadBytes(path);
        }
        catch (UnreadableFileException unreadable)
        {
            throw new BadInputException($"{path}: {unreadable.Message}");
        }
    }
}
