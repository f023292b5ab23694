namespace FlightAllocator.Ground.Importers.Text;

/// <summary>Bounds on what is read, so that a wrong or runaway file is refused before it fills the memory.</summary>
internal static class InputLimits
{
    public const int FileMegabytes = 200;
    public const int YamlMegabytes = 32;
    public const int Rows = 1_000_000;
    public const int Cells = 30_000_000;

    /// <summary>Values in a YAML file, with every alias counted at its full size.</summary>
    public const int YamlValues = 3_000_000;

    public const int Nesting = 64;
    public const int LinesAboveHeader = 200;
    public const int NameCharacters = 200;
}
