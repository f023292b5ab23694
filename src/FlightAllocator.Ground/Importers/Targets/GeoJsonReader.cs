using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Importers.Targets;

/// <summary>Lays GeoJSON points (RFC 7946) out as a table: the position first, then a column for each property.</summary>
internal sealed class GeoJsonReader
{
    public const string LongitudeHeading = "geometry.lon";
    public const string LatitudeHeading = "geometry.lat";
    public const string AltitudeHeading = "geometry.alt";

    private readonly string _file;
    private readonly List<string> _headings = [.. PositionHeadings];
    private readonly Dictionary<string, int> _columns = [];
    private readonly List<TableRow> _rows = [];
    private long _cellCount;

    private GeoJsonReader(string file) => _file = file;

    public static string[] PositionHeadings { get; } = [LongitudeHeading, LatitudeHeading, AltitudeHeading];

    /// <exception cref="UnreadableFileException"/>
    public static Table Read(SourceText source)
    {
        Node root = JsonTree.Parse(source);
        var reader = new GeoJsonReader(source.File);
        List<Node> features = root switch
        {
            MapNode collection when collection["features"] is ListNode list => list.Items,
            MapNode single when IsSpatial(single) => [single],
            ListNode { Items: [MapNode first, ..] } list when IsSpatial(first) => list.Items,
            _ => throw new UnreadableFileException(new(source.File, root.Line), "this JSON is not GeoJSON: it has no 'features' and no 'geometry'"),
        };
        reader.CheckReferenceSystem((root as MapNode)?["crs"]);
        foreach ((int index, Node feature) in features.Index())
        {
            reader.Add(feature as MapNode ?? new(feature.Line, []), new(source.File, feature.Line, $"feature {index + 1}"));
        }

        // The USGS earthquake feeds put the depth, in kilometres, where the standard has the height.
        if (reader._columns.ContainsKey("magType") && reader._columns.ContainsKey("tsunami"))
        {
            reader._headings[2] = "depth";
        }

        return new(new(source.File), reader._headings, reader._rows);
    }

    private static bool IsSpatial(MapNode node) => (node["geometry"] ?? node["coordinates"]) is not null;

    private static bool Is(MapNode? geometry, string type) => type.Equals(geometry?.TextOf("type"), StringComparison.OrdinalIgnoreCase);

    private void CheckReferenceSystem(Node? crs)
    {
        if (((crs as MapNode)?["properties"] as MapNode)?.TextOf("name") is string name
            && name.Split(':', '/')[^1].ToUpperInvariant() is not ("CRS84" or "CRS84H" or "4326" or "4979" or "4269" or "4258"))
        {
            throw new UnreadableFileException(new(_file, crs!.Line), $"the coordinates are in {Cell.Quote(name)}; export the layer in WGS 84 (EPSG:4326)");
        }
    }

    private void Add(MapNode feature, Origin origin)
    {
        string?[] cells = Properties(feature);
        MapNode? geometry = feature["coordinates"] is null ? feature["geometry"] as MapNode : feature;
        List<Node> points = geometry?["coordinates"] is not ListNode coordinates ? []
            : Is(geometry, "Point") ? [coordinates]
            : Is(geometry, "MultiPoint") ? coordinates.Items
            : [];
        if (points.Count == 0)
        {
            string type = geometry?.TextOf("type") is string given ? Cell.Quote(given) : "missing";
            AddRow(new(origin, cells, $"the geometry is {type}, and a target needs a point with coordinates; export centroids for areas and lines"));
        }

        foreach (Node point in points)
        {
            string?[] row = [.. cells];
            foreach ((int axis, Node number) in ((point as ListNode)?.Items ?? []).Take(3).Index())
            {
                row[axis] = (number as ScalarNode)?.Text;
            }

            AddRow(new(origin, row));
        }
    }

    private string?[] Properties(MapNode feature)
    {
        IEnumerable<MapEntry> properties = [.. feature.Entries.Where(entry => entry.Key == "id"), .. (feature["properties"] as MapNode)?.Entries ?? []];
        foreach (MapEntry property in properties)
        {
            if (_columns.TryAdd(property.Key, _headings.Count))
            {
                _headings.Add(property.Key);
            }
        }

        string?[] cells = new string?[_headings.Count];
        foreach (MapEntry property in properties)
        {
            cells[_columns[property.Key]] = property.Value switch
            {
                ScalarNode scalar => scalar.Text,
                ListNode list => string.Join('|', list.Items.Select(item => (item as ScalarNode)?.Text)),
                _ => "{...}",
            };
        }

        return cells;
    }

    private void AddRow(TableRow row)
    {
        _rows.Add(row);
        Table.CheckSize(row.Origin, _rows.Count, _cellCount += row.Cells.Length);
    }
}
