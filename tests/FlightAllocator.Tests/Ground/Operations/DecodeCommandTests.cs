using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.RegularExpressions;
using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Ground;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Decode;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

internal sealed class DecodeCommandTests
{
    /// <summary>As libcsp sends it in CSP 1, from node 2 to node 1.</summary>
    private const string Ping = "c0 00 84 10 54 01 68 69 f5 9d d9 c2 63 29 f8 fa c0";

    private static readonly Lazy<byte[][]> Traffic = new(Record);

    [Test]
    public async Task EveryKindOfFrameIsReadAndItsSignatureChecked()
    {
        byte[] capture = [.. Traffic.Value.SelectMany(frame => frame)];
        JsonElement[] lines = ControlRoom.Lines(await Decode(capture, Wire.Keys, "--json"));
        JsonElement[] frames = lines[..^1];

        Assert.That(frames.Select(frame => frame.GetProperty("kind").GetString()).Distinct(), Is.EquivalentTo(Enum.GetValues<PayloadKind>().Select(kind => StateText.Key(kind))));
        Assert.That(frames.Select(frame => frame.GetProperty("signature").GetString()), Is.All.EqualTo("good"));
        Assert.That(lines[^1].GetRawText(), Is.EqualTo($$$"""{"kind":"summary","frames":{{{Traffic.Value.Length}}},"bytes":{{{capture.Length}}},"damage":{}}"""));
        Assert.That((await Decode(capture, Wire.OtherKeys)).Out, Does.Contain("[WRONG SIGNATURE]: command add-task").And.EndWith($"damage: {frames.Length} wrong_key.\n"));
        Assert.That(
            (await Decode(capture, null)).Out,
            Does.Contain("command: command add-task, lat deg 0.1, lon deg -20, value 3\n").And.Contain("answer: command add-task, outcome accepted, task 4\n")
                .And.Contain("slot 0, lat deg 0.1, lon deg -20, value 3").And.Contain("contents (address 1, state agreed").And.Contain("text Node 1 started")
                .And.Match(@"claims \(task \d, member \d, bid \d+\)").And.Match(@"report schedule.*contents \(plan \w+, task \d+, start 2026-06-21T")
                .And.Match(@"news: .*notices .*kind claim, subject 4, value \d+").And.Match(@"consensus: .*renewals \w{4}"));
    }

    [Test]
    public async Task NewsIsSpeltOutNoticeByNotice()
    {
        // Member 2's log, in edition 3 from index 5: a claim to task 9, a withdrawal from task 1, and a kind of a later release.
        byte[] frame = News(places: [1, 2, 8, 15, 3], runs: [2, 11, 3, 3, 73, 0x12, 0x34, 8, 7, 0, 6]);

        JsonElement fields = ControlRoom.Lines(await Decode(frame, Wire.Keys, "--json"))[0].GetProperty("fields");

        Assert.That(fields.GetRawText(), Is.EqualTo("""
            {"plan":"000000ab","digest":"0cde","added_tasks":1,"view":"01020304","witnesses":"all",
            "places":[{"member":1,"edition":0,"count":4},{"member":2,"edition":3,"count":7}],
            "notices":[{"member":2,"edition":3,"index":5,"kind":"claim","subject":9,"value":4660},
            {"member":2,"edition":3,"index":6,"kind":"withdrawal","subject":1,"value":null},
            {"member":2,"edition":3,"index":7,"kind":"7","subject":0,"value":6}]}
            """.ReplaceLineEndings("")));
        Assert.That((await Decode(frame, Wire.Keys)).Out, Does.Contain("(member 2, edition 3, index 6, kind withdrawal, subject 1)"));
    }

    [TestCase(new byte[] { 1, 9 }, new byte[0], TestName = "NewsWithAPlaceThatLacksItsEditionIsMalformed")]
    [TestCase(new byte[0], new byte[] { 2, 0, 2, 8 }, TestName = "NewsWithARunThatEndsEarlyIsMalformed")]
    [TestCase(new byte[0], new byte[] { 2, 0, 0 }, TestName = "NewsWithAnEmptyRunIsMalformed")]
    [TestCase(new byte[0], new byte[] { 0xff, 0x7f, 0, 1, 8 }, TestName = "NewsOfAMemberThatNoPlanHasIsMalformed")]
    public async Task BadNewsIsMalformed(byte[] places, byte[] runs) =>
        Assert.That((await Decode(News(places, runs), Wire.Keys)).Out, Does.Contain("malformed: source port").And.EndWith("damage: 1 malformed.\n"));

    [Test]
    public async Task DamageIsCountedByCause()
    {
        byte[] good = Traffic.Value[0];
        byte[] flipped = [.. good];
        flipped[10] ^= 1;
        var header = new CspHeader(1, 2, CspPorts.Cluster, CspPorts.Cluster);

        ToolRun run = await Decode([.. "hello"u8, .. good, .. flipped, 0, 1, 0xc0, .. Wire.Frame(header, [0xc1]), .. Wire.Frame(header, [0x91, 99]), .. good[..9]], null);

        Assert.That(run.ExitCode, Is.Zero);
        Assert.That(run.Out, Does.EndWith("damage: 1 noise, 1 too_short, 1 bad_crc, 1 malformed, 1 unknown_kind, 1 cut_off.\n"));
    }

    [Test]
    public void NoPayloadUnderAGoodCrcCausesACrash()
    {
        var (decoder, random) = (new FrameDecoder([LinkFraming.Kiss], CspVersion.V2, null), new SeededRandom(1));
        for (int round = 0; round < 40; round++)
        {
            foreach ((CspHeader header, byte[] payload) in Traffic.Value.Select(frame => Wire.Open(frame)))
            {
                payload[(int)random.Between(0, payload.Length)] = (byte)random.Between(0, 256);
                DecodedFrame frame = decoder.Read(Wire.Frame(header, payload)).Single();
                Assert.That(JsonOutput.FormatLine(frame) + frame.Fields.ToWords(), Does.StartWith($"{{\"number\":{decoder.Frames},"));
            }
        }

        Assert.That(decoder.Damage["malformed"], Is.InRange(1, decoder.Frames - 1));
    }

    [TestCase(Ping)]
    [TestCase($"\e[1;32m{Ping}\e[0m")]
    [TestCase("\ufeff# a ping\r\nC0008410540168\r\n69F59DD9C26329F8FAC0\r\n")]
    [TestCase("0xc0, 0x0, 0x84, 0x10, 0x54, 0x1, 0x68, 0x69, 0xf5, 0x9d, 0xd9, 0xc2, 0x63, 0x29, 0xf8, 0xfa, 0xc0,")]
    public async Task HexTextIsReadHoweverItIsSpaced(string text) => Assert.That(
        (await Decode(System.Text.Encoding.UTF8.GetBytes(text), null, "--csp", "1")).Out,
        Does.Match(@"^ +1 +2 > 1 +ping: source port 20, destination port 1, hex 6869\n1 frame in 17 bytes; damage: none"));

    [TestCase("c0 00\n8 4", 2, "line 2: '8' is not pairs of hex digits")]
    [TestCase("00000000: c000 8410 5401  ....T.", 2, "a dump with offsets")]
    [TestCase("", 2, "empty")]
    [TestCase(Ping, 1, "if the link uses CSP 1")]
    public async Task AnUnusableCaptureSaysWhy(string text, int exitCode, string problem)
    {
        ToolRun run = await Decode(System.Text.Encoding.UTF8.GetBytes(text), null);
        Assert.That(run.ExitCode, Is.EqualTo(exitCode));
        Assert.That(run.Error, Does.Contain(problem));
    }

    [Test]
    public async Task ALinkIsFollowedUntilCtrlC()
    {
        using LiveText output = new(), error = new();
        using var stop = new CancellationTokenSource();
        Task<int> run = Task.Run(() => GroundTool.RunAsync(["decode", "--unauthenticated", "--link", "udp://127.0.0.1:0"], new Terminal(output, error), stop.Token));
        Eventually.Holds(() => error.Text.Contains('\n', StringComparison.Ordinal));
        using var sender = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        byte[] ping = new PacketCodec(LinkFraming.Datagram, CspVersion.V2).Write(new CspHeader(5, 6, 20, CspPorts.Ping), "?"u8).ToArray();

        await sender.SendAsync(ping, IPEndPoint.Parse(Regex.Match(error.Text, @"127\.0\.0\.1:\d+").Value));
        Eventually.Holds(() => output.Text.Contains("ping", StringComparison.Ordinal));
        await stop.CancelAsync();

        Assert.That(await run, Is.EqualTo(130));
        Assert.That(output.Text, Does.Contain("1 frame in 7 bytes"));
    }

    private static async Task<ToolRun> Decode(byte[] capture, KeyRing? keys, params string[] options)
    {
        using var folder = new ScratchFolder();
        await File.WriteAllBytesAsync(folder.PathOf("capture"), capture);
        string[] keyOptions = keys is null ? ["--unauthenticated"] : ["--keys", folder.Write("flight.key", KeyFile.Format(keys))];
        return await ToolRun.Of(["decode", folder.PathOf("capture"), .. keyOptions, .. options]);
    }

    private static byte[] News(byte[] places, byte[] runs) => Wire.Signed(2, new(PayloadKind.News, 1, NewsFrame.Fields), (ref writer) =>
    {
        writer.Write(0xab);
        writer.Write(0xcde);
        writer.Write(1);
        writer.Write(0);
        writer.WriteBytes([1, 2, 3, 4]);
        writer.WriteBytes(places);
        writer.WriteBytes(runs);
    });

    /// <summary>A relayed plan, an added task, every report, a satellite that has lost its counters, and news.</summary>
    private static byte[][] Record()
    {
        using var room = new ControlRoom(new() { HasPayloads = true }, uplink: false);
        (SimulatedCluster cluster, var frames) = (room.Cluster, new List<byte[]>());
        cluster.GroundLink.Carried += frames.Add;
        cluster.Transmitted += (_, frame) => frames.Add(frame);
        cluster.Payloads[0].Heard += frames.Add;
        cluster.Uplink(to: [cluster.Satellites[0]]);
        cluster.Agree();
        cluster.Station.ReadStatus(1);
        cluster.Station.Command(1, Opcode.AddTask, 0.1, -20, 3);
        cluster.RunFor(Clusters.Minute);
        new RelayParcel(cluster.Station, default, addressee: 2, lifetimeSeconds: 60, Opcode.NoOp).HandTo(1);
        cluster.RunFor(Clusters.Minute);
        Array.ForEach(Enum.GetValues<ReportKind>(), kind => cluster.Station.Read(1, kind));
        cluster.Satellites[1].Disk = new SimulatedDisk();
        cluster.PowerOn(cluster.Satellites[1]);
        cluster.Agree();
        for (int task = 0; task < cluster.Plan.Header.AddedTasksPerSatellite; task++)
        {
            cluster.Accepted(0, Opcode.CancelTask, cluster.Station.Command(1, Opcode.AddTask, 0.2 + (0.1 * task), -20).Result!.Value);
        }

        cluster.RunFor(Clusters.Minute);
        cluster.Uplink(Equator.After(cluster.Plan));
        cluster.Accepted(0, Opcode.WithdrawPlan);
        cluster.RunFor(Clusters.Minute);
        return [.. frames, .. NewsTraffic.Record(), .. DifferenceTraffic.Frames()];
    }

    /// <summary>Can be read while another thread writes to it.</summary>
    private sealed class LiveText : StringWriter
    {
        public string Text { get; private set; } = "";

        public override void WriteLine(string? value) => Text += value + "\n";
    }
}
