using System.Xml;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Importers.Orbits;

/// <summary>Splits each of the four spellings of the CCSDS orbit mean-elements message into <see cref="OmmFields"/>.</summary>
internal static class OmmReader
{
    public static List<OrbitRecord> ReadJson(SourceText source)
    {
        Node root = JsonTree.Parse(source);
        List<Node> items = (root as ListNode)?.Items ?? [root];
        List<OmmFields> messages = [];
        foreach ((int index, Node item) in items.Index())
        {
            OmmFields fields = Begin(messages, new(source.File, item.Line, $"object {index + 1}"));
            foreach (MapEntry entry in (item as MapNode)?.Entries ?? [])
            {
                fields.Add(entry.Key, (entry.Value as ScalarNode)?.Text, fields.Origin with { Line = entry.Line });
            }
        }

        return Records(messages);
    }

    public static List<OrbitRecord> ReadTable(SourceText source, CellReader reader)
    {
        Table table = DelimitedText.Read(source, headings => headings.Select(Table.Fold).Intersect(["epoch", "meanmotion", "inclination"]).Count() >= 2, reader.Problems);
        int[] epochs = [.. table.Headings.Index().Where(heading => Table.Fold(heading.Item) == "epoch").Select(heading => heading.Index)];
        DateOrders orders = reader.Orders != DateOrders.Any ? reader.Orders : TimeText.OrdersOf(epochs.SelectMany(column => table.Rows.Select(row => row[column])));
        List<OmmFields> messages = [];
        foreach (TableRow row in table.Rows)
        {
            OmmFields fields = Begin(messages, row.Origin);
            (fields.Fault, fields.Orders) = (row.Fault, orders);
            foreach ((int column, string heading) in table.Headings.Index())
            {
                fields.Add(heading, row[column], row.Origin);
            }
        }

        return Records(messages);
    }

    public static List<OrbitRecord> ReadKeywords(SourceText source)
    {
        List<OmmFields> messages = [];
        foreach ((Origin origin, string line) in source.Lines())
        {
            if (line.Split('=', 2, StringSplitOptions.TrimEntries) is not [string key, string value] || key.StartsWith("COMMENT", StringComparison.OrdinalIgnoreCase))
            {
                continue;
            }

            bool isVersion = key.StartsWith("CCSDS_", StringComparison.OrdinalIgnoreCase);
            if (isVersion && !key.Equals("CCSDS_OMM_VERS", StringComparison.OrdinalIgnoreCase))
            {
                throw new UnreadableFileException(origin, $"{Cell.Quote(key)} starts a message that is not an OMM; only SGP4 mean elements can be used");
            }

            OmmFields fields = messages.Count == 0 || isVersion || messages[^1].Has(key) ? Begin(messages, origin) : messages[^1];
            int unit = OmmFields.HasUnit(key) && value.EndsWith(']') ? value.LastIndexOf('[') : -1;
            fields.Add(key, unit < 0 ? value : value[..unit].TrimEnd(), origin, unit < 0 ? null : value[(unit + 1)..^1]);
        }

        return Records(messages);
    }

    public static List<OrbitRecord> ReadXml(SourceText source)
    {
        // Blank lines before the declaration are harmless, but not well-formed.
        string text = source.Text.TrimStart();
        int skipped = source.Text.AsSpan(0, source.Text.Length - text.Length).Count('\n');
        using var xml = XmlReader.Create(new StringReader(text), new() { DtdProcessing = DtdProcessing.Prohibit, LineNumberOffset = skipped });
        try
        {
            return Records(ReadSegments(source.File, xml));
        }
        catch (XmlException invalid)
        {
            throw new UnreadableFileException(
                new(source.File, invalid.LineNumber),
                text.Contains("<!DOCTYPE", StringComparison.Ordinal) ? "XML with a DOCTYPE or entities of its own is not read; an OMM needs neither" : $"not valid XML: {invalid.Message}");
        }
    }

    private static List<OmmFields> ReadSegments(string file, XmlReader xml)
    {
        List<OmmFields> messages = [];
        (string Name, string? Unit, Origin Origin) element = ("", null, default);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                element = (xml.LocalName, xml.GetAttribute("units"), new(file, ((IXmlLineInfo)xml).LineNumber));
                if (xml.Depth >= InputLimits.Nesting)
                {
                    throw new UnreadableFileException(element.Origin, $"nesting is deeper than the limit of {InputLimits.Nesting} levels");
                }

                if (element.Name.Equals("segment", StringComparison.OrdinalIgnoreCase))
                {
                    Begin(messages, element.Origin);
                }
            }
            else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && messages.Count > 0)
            {
                messages[^1].Add(element.Name, xml.Value.Trim(), element.Origin, element.Unit);
            }
        }

        return messages;
    }

    private static OmmFields Begin(List<OmmFields> messages, Origin origin)
    {
        messages.Add(new(origin));
        Table.CheckSize(origin, messages.Count, 0);
        return messages[^1];
    }

    private static List<OrbitRecord> Records(List<OmmFields> messages) =>
        messages.Any(fields => fields.Has("EPOCH") || fields.Has("MEAN_MOTION")) ? messages.ConvertAll(fields => fields.ToRecord()) : [];
}
