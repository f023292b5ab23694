using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>A file's text, with no byte-order mark and with \n for every line end. All input is decoded here.</summary>
internal sealed partial record SourceText(string File, string Text)
{
    private const string WesternCharacters = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþßœšžÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝÞŒŠŽ°º´‘’“”–—…€©®\u00a0";

    private static readonly Encoding StrictUtf8 = new UTF8Encoding(true, throwOnInvalidBytes: true);

    // UTF-32 comes first: its little-endian mark starts with that of UTF-16.
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(false, true, true), new UTF32Encoding(true, true, true),
        new UnicodeEncoding(false, true, true), new UnicodeEncoding(true, true, true), StrictUtf8,
    ];

    static SourceText() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>The first character that is not white space, which tells the formats apart.</summary>
    public char Opening => Text.AsSpan().TrimStart() is [char first, ..] ? first : ' ';

    public static Encoding? FindEncoding(string name)
    {
        try
        {
            string number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            return ushort.TryParse(number, out ushort page)
                ? Encoding.GetEncoding(page, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <param name="stated">What the user says it is in. A byte-order mark overrules it.</param>
    /// <exception cref="UnreadableFileException"/>
    public static SourceText Decode(string file, byte[] bytes, Problems problems, Encoding? stated = null)
    {
        if (DescribeBinary(bytes) is string kind)
        {
            throw new UnreadableFileException(new(file), $"this is {kind}");
        }

        Encoding encoding = Array.Find(Marked, marked => bytes.AsSpan().StartsWith(marked.Preamble)) ?? stated ?? Detect(file, bytes, problems);

        // Joined files carry marks in the middle, and DOS tools end a file with Ctrl-Z.
        string text = DecodeStrictly(file, bytes, encoding).Replace("\ufeff", "", StringComparison.Ordinal).TrimEnd('\x1a', '\0')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        int zero = text.IndexOf('\0', StringComparison.Ordinal);
        return zero >= 0 ? throw new UnreadableFileException(new(file, text.AsSpan(0, zero).Count('\n') + 1), "a zero byte is here, so the file is damaged or is not text")
            : string.IsNullOrWhiteSpace(text) ? throw new UnreadableFileException(new(file), "the file is empty")
            : WebPage().IsMatch(text) ? throw new UnreadableFileException(new(file), "this is a web page; download the data file itself")
            : new(file, Accents.Compose(WithoutFence(text)));
    }

    public IEnumerable<(Origin Origin, string Text)> Lines()
    {
        using var reader = new StringReader(Text);
        for (int number = 1; reader.ReadLine() is string line; number++)
        {
            yield return (new(File, number), line);
        }
    }

    // Text copied from a chat or a README comes inside a Markdown fence. Its lines are emptied, so the others keep their numbers.
    private static string WithoutFence(string text) => text.AsSpan().TrimStart().StartsWith("```") ? Fence().Replace(text, "") : text;

    private static string? DescribeBinary(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0x50, 0x4b, 3, 4, ..] => "a workbook or a zip archive; save the sheet as CSV, or unpack it",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an Excel workbook; save the sheet as CSV",
        [0x1f, 0x8b, ..] => "a gzip archive; unpack it first",
        [0, 0, 0x27, 0x0a, ..] => "a shapefile; export the layer as GeoJSON or CSV",
        _ => bytes.StartsWith("SQLite format"u8) ? "a GeoPackage or a database; export the layer as GeoJSON or CSV" : null,
    };

    private static Encoding Detect(string file, byte[] bytes, Problems problems)
    {
        ReadOnlySpan<byte> head = bytes.AsSpan(0, Math.Min(bytes.Length, 1024));
        int[] zeros = [0, 0];
        for (int index = 0; index < head.Length; index++)
        {
            zeros[index % 2] += head[index] == 0 ? 1 : 0;
        }

        if (zeros.Max() > head.Length / 8 && zeros.Min() <= zeros.Max() / 8)
        {
            return new UnicodeEncoding(bigEndian: zeros[0] > zeros[1], false, true);
        }

        if (Utf8.IsValid(bytes))
        {
            return StrictUtf8;
        }

        Match declared = XmlEncoding().Match(Encoding.Latin1.GetString(head));
        return bytes.AsSpan().Contains((byte)0) ? throw new UnreadableFileException(new(file), "this is not a text file")
            : (declared.Success ? FindEncoding(declared.Groups[1].Value) : null) ?? GuessWestern(file, bytes, problems);
    }

    // Nothing marks a code page. Only text that reads like a Western language is taken for one, and never in silence.
    private static Encoding GuessWestern(string file, byte[] bytes, Problems problems)
    {
        Encoding western = Encoding.GetEncoding(1252);
        string text = western.GetString(bytes);
        int first = text.AsSpan().IndexOfAnyExceptInRange('\0', '\x7f');
        var origin = new Origin(file, text.AsSpan(0, first).Count('\n') + 1);
        string sample = Cell.Quote(Word().Match(text, text.LastIndexOfAny(['\n', '\r', ',', ';', '\t', ' '], first) + 1).Value);
        const string Remedy = "save it as UTF-8 or, under the mission's 'from', name its code page, as in 'encoding: windows-1251'";
        if (AccentedRun().IsMatch(text) || text.Any(letter => letter > '\x7f' && !WesternCharacters.Contains(letter, StringComparison.Ordinal)))
        {
            throw new UnreadableFileException(origin, $"the text is not UTF-8 and its encoding cannot be told (near {sample}); {Remedy}");
        }

        problems.Warn(origin, null, $"the text is not UTF-8, so it is read as Windows-1252, which gives {sample}; if that is wrong, {Remedy}");
        return western;
    }

    private static string DecodeStrictly(string file, byte[] bytes, Encoding encoding)
    {
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException invalid)
        {
            int line = bytes.AsSpan(0, Math.Clamp(invalid.Index, 0, bytes.Length)).Count((byte)'\n') + 1;
            throw new UnreadableFileException(new(file, line), $"the text is not valid in its encoding, {encoding.WebName}; save it again as UTF-8");
        }
    }

    [GeneratedRegex("""^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")]
    private static partial Regex XmlEncoding();

    [GeneratedRegex(@"^```\w* *$", RegexOptions.Multiline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"\A\s*<(!doctype html|html)", RegexOptions.IgnoreCase)]
    private static partial Regex WebPage();

    // Three in a row are another alphabet; Ã or Â before a sign is UTF-8, in a file that mixes encodings.
    [GeneratedRegex(@"[\u00c0-\u00ff]{3}|[ÃÂ][\u00a0-\u00bf]")]
    private static partial Regex AccentedRun();

    [GeneratedRegex(@"[^,;\t\r\n]{1,40}")]
    private static partial Regex Word();
}
