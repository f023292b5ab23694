using System.CommandLine;
using System.Net;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Decode;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Links;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Transport;
using FlightAllocator.Transport.Devices;
using FlightAllocator.Transport.Udp;

namespace FlightAllocator.Ground.Commands;

internal sealed class DecodeCommand(Terminal terminal)
{
    private const string UdpScheme = "udp://";

    private readonly Argument<string?> _file = new("FILE") { Description = "A KISS capture, raw or as hex text; - for standard input.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string[]> _link =
        new("--link") { Description = "Listen, and send nothing: on a serial device, or at this machine's udp://ADDRESS:PORT. Repeat it to use several.", HelpName = "LINK" };
    private readonly Option<double> _duration = NumberOption.Of<double>("--duration", "Seconds to listen for. By default, until Ctrl-C.", 0, 1e9);
    private readonly Option<int> _lineRate = RadioOptions.LineRate();
    private readonly Option<int> _csp = RadioOptions.Csp();
    private readonly KeyOptions _keys = new();
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object on each line." };

    public static Command Create(Terminal terminal) => new DecodeCommand(terminal).Build();

    private static LinkDevice Listen(string link, int baud)
    {
        if (!link.StartsWith(UdpScheme, StringComparison.OrdinalIgnoreCase))
        {
            return LinkAddress.Open(link, baud);
        }

        var device = IPEndPoint.TryParse(link[UdpScheme.Length..], out IPEndPoint? local)
            ? new UdpLinkDevice(local, [])
            : throw new FormatException($"'{link}' is not an address to listen at, such as udp://127.0.0.1:9700");
        return device.EnsureOpen() ? device : throw new IOException($"Cannot listen at {link}: {device.Fault}");
    }

    private Command Build()
    {
        var command = new Command("decode", "Show the frames in a capture or on a link, and check their signatures if there are keys.")
        {
            _file, _link, _duration, _lineRate, _csp, _keys.File, _keys.Unauthenticated, _json,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        (string? path, string[] links, KeyRing? keys) = (parsed.GetValue(_file), parsed.GetValue(_link) ?? [], _keys.Find(parsed));
        if ((path is null) == (links.Length == 0))
        {
            throw new BadInputException("give either a FILE or --link");
        }

        using var devices = new OpenDevices(links, link => Listen(link, parsed.GetValue(_lineRate)), terminal.Warn);
        DeviceStationLink[] sources = [.. devices.All.Select(device => new DeviceStationLink(device, cancellation))];
        LinkFraming[] framings = path is null ? [.. sources.Select(source => source.Framing)] : [LinkFraming.Kiss];
        var decoder = new FrameDecoder(framings, (CspVersion)parsed.GetValue(_csp), keys);
        try
        {
            if (path is not null)
            {
                await Capture.ReadAsync(path, bytes => Print(parsed, decoder, bytes.Span), cancellation);
            }
            else
            {
                terminal.Note($"Listening on {string.Join(", ", devices.All.Select(device => device.Name))}.");
                Follow(parsed, decoder, sources);
            }
        }
        catch (UnreadableFileException unreadable)
        {
            throw new BadInputException($"{unreadable.Origin}: {unreadable.Message}");
        }
        catch (OperationCanceledException)
        {
            Summarise(parsed, decoder);
            throw;
        }

        Summarise(parsed, decoder);
        return decoder.Frames > 0 ? ExitCode.Done
            : throw new CommandFailedException("no sound frame was found" + (decoder.Damage.ContainsKey("bad_crc") ? $"; if the link uses CSP {3 - parsed.GetValue(_csp)}, give that as --csp" : ""));
    }

    private void Follow(ParseResult parsed, FrameDecoder decoder, DeviceStationLink[] links)
    {
        long end = parsed.Given(_duration) is { } seconds ? links[0].NowMilliseconds + (long)(1000 * seconds) : long.MaxValue;
        while (links[0].NowMilliseconds < end)
        {
            StationLinks.Listen(links, Math.Min(end, links[0].NowMilliseconds + 1000), (link, bytes) => Print(parsed, decoder, bytes, link));
        }
    }

    private void Print(ParseResult parsed, FrameDecoder decoder, ReadOnlySpan<byte> bytes, int link = 0)
    {
        foreach (DecodedFrame frame in decoder.Read(bytes, link))
        {
            if (parsed.GetValue(_json))
            {
                terminal.Out.WriteLine(JsonOutput.FormatLine(frame));
                continue;
            }

            string to = frame.Destination == decoder.Broadcast ? "all" : $"{frame.Destination}";
            string signature = frame.Signature switch { Signature.Good => " [signed]", Signature.Wrong => " [WRONG SIGNATURE]", Signature.Unsigned => " [unsigned]", _ => "" };
            terminal.WriteLine($"{frame.Number,5}  {frame.Source,5} > {to,-5}  {frame.Kind.Replace('_', ' ')}{signature}: {frame.Fields.ToWords()}");
        }
    }

    private void Summarise(ParseResult parsed, FrameDecoder decoder)
    {
        string damage = decoder.Damage.Count == 0 ? "none" : string.Join(", ", decoder.Damage.Select(each => $"{each.Value} {each.Key}"));
        terminal.Out.WriteLine(parsed.GetValue(_json)
            ? JsonOutput.FormatLine(new { Kind = "summary", decoder.Frames, decoder.Bytes, decoder.Damage })
            : $"{PlainText.Count(decoder.Frames, "frame")} in {PlainText.Count(decoder.Bytes, "byte")}; damage: {damage}.");
    }
}
