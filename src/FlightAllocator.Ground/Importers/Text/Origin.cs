namespace FlightAllocator.Ground.Importers.Text;

/// <summary>A place in an input file.</summary>
/// <param name="Line">From 1; 0 for the file as a whole.</param>
/// <param name="Item">Names the record, for files that hold many on one line.</param>
internal readonly record struct Origin(string File, int Line = 0, string? Item = null)
{
    public override string ToString() => File + (Line > 0 ? $", line {Line}" : "") + (Item is null ? "" : $", {Item}");
}

/// <summary>One value as the user wrote it, with what an error about it must name.</summary>
internal readonly record struct Cell(string Text, Origin Origin, string Field)
{
    public string Quoted => Quote(Text);

    public static string Quote(string text) => text.Length <= 60 ? $"'{text}'" : $"'{text[..57]}...'";
}

/// <summary>The rest of a file cannot be read. Other files still can, so it ends up among the <see cref="Problems"/>.</summary>
internal sealed class UnreadableFileException(Origin origin, string cause) : Exception(cause)
{
    public Origin Origin { get; } = origin;
}
