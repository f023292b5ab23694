using System.CommandLine;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Report;

/// <summary>The <c>--report</c> option.</summary>
internal sealed class ReportOption
{
    private const string Doctype = "<!doctype html";

    public Option<string?> Option { get; } = new("--report") { Description = "Also write the result as a web page: one file, which needs no network.", HelpName = "FILE.html" };

    public bool IsGiven(ParseResult parsed) => parsed.GetValue(Option) is not null;

    /// <summary>Refuses a path that cannot or must not be written. Call it before the long work.</summary>
    public void Check(ParseResult parsed)
    {
        if (parsed.GetValue(Option) is not { } path)
        {
            return;
        }

        OutputFile.Check(path);
        try
        {
            var given = new FileInfo(path);
            var file = (FileInfo?)(given.LinkTarget is null ? null : given.ResolveLinkTarget(returnFinalTarget: true)) ?? given;

            // Devices and pipes have no length, and are written in place.
            if (file.Exists ? file.Length > 0 : !given.Exists)
            {
                Probe(file, path);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"cannot write '{path}': {(failure is UnauthorizedAccessException ? "permission denied" : "no file can be made there")}");
        }
    }

    public void Write(ParseResult parsed, Terminal terminal, Func<string> makePage)
    {
        if (parsed.GetValue(Option) is { } path)
        {
            OutputFile.Write(path, makePage());
            terminal.Note($"Wrote the report to {path}.");
        }
    }

    // A mission names further files, and the keys are in another, so any file that is not a page is taken for an input.
    private static void Probe(FileInfo file, string path)
    {
        if (file.Exists)
        {
            using var reader = new StreamReader(file.Open(FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite));
            char[] start = new char[Doctype.Length];
            bool isPage = start.AsSpan(0, reader.ReadBlock(start)).Equals(Doctype, StringComparison.OrdinalIgnoreCase);
            if (!isPage && file.Extension.ToUpperInvariant() is not (".HTML" or ".HTM"))
            {
                throw new BadInputException($"cannot write '{path}': the report would replace a file that is not a web page");
            }
        }

        string probe = file.Exists ? Path.Combine(file.DirectoryName!, $".{Path.GetRandomFileName()}.part") : file.FullName;
        new FileStream(probe, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose).Dispose();
    }
}
