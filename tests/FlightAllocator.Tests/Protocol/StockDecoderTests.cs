using System.Diagnostics;
using System.Text.Json;
using FlightAllocator.Client;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Protocol;

/// <summary>Everything on the wire and on disk is plain MessagePack, as judged by python3-msgpack.</summary>
internal sealed class StockDecoderTests
{
    private const string Python = "/usr/bin/python3";

    [OneTimeSetUp]
    public void RequireTheDecoder()
    {
        if (!File.Exists(Python) || Run(["-c", "import msgpack"], "").ExitCode != 0)
        {
            Assert.Ignore($"{Python} with the msgpack module is not installed (Debian: python3-msgpack).");
        }
    }

    [Test]
    public void ReadsEveryKindOfPayload()
    {
        var cluster = new SimulatedCluster(Clusters.Planar(3), new() { Channel = new() { Loss = 0.3 }, HasPayloads = true });
        var payloads = new List<byte[]>();
        cluster.Transmitted += (_, frame) => payloads.Add(Wire.Open(frame).Payload);
        cluster.GroundLink.Carried += frame => payloads.Add(Wire.Open(frame).Payload);
        cluster.Payloads[0].Heard += frame => payloads.Add(Wire.Open(frame).Payload);
        cluster.Uplink(to: [cluster.Satellites[0]]);
        cluster.Agree();
        cluster.PowerOn(cluster.Satellites[0]);
        int added = cluster.Station.Command(2, Opcode.AddTask, 10, 20).Result!.Value;
        cluster.Station.Command(2, Opcode.CancelTask, added);
        cluster.Station.Command(2, Opcode.AddTask, 11, 20);
        cluster.Station.Command(2, Opcode.AddTask, 12, 20);
        new RelayParcel(cluster.Station, default, addressee: 2, lifetimeSeconds: 60, Opcode.NoOp).HandTo(1);
        cluster.RunFor(Clusters.Minute);
        cluster.Station.ReadStatus(1);
        payloads.AddRange(WithdrawalTraffic().Select(frame => Wire.Open(frame).Payload));
        payloads.AddRange(NewsTraffic.Record().Select(frame => Wire.Open(frame).Payload));
        payloads.AddRange(DifferenceTraffic.Frames().Select(frame => Wire.Open(frame).Payload));

        JsonElement[] decoded = Decode(payloads);

        Assert.That(decoded.Select(payload => (PayloadKind)payload[0].GetInt32()).Distinct(), Is.EquivalentTo(Enum.GetValues<PayloadKind>()));
        Assert.That(decoded.Select(payload => (payload[2].GetInt64() << 32) | payload[3].GetInt64()), Is.EqualTo(payloads.Select(CounterOf)));
    }

    [Test]
    public void ReadsReportsPlansAndStoredState()
    {
        SimulatedCluster cluster = Clusters.Agreed(Clusters.Planar(2, 3, 1));
        byte[] file = PlanFile.Encode(new NamedPlan("tour", cluster.Plan, ["a", "b"], ["x", "y", "z"], []));

        JsonElement[] decoded = Decode([cluster.Station.Read(1, ReportKind.Status), cluster.Station.Read(1, ReportKind.Schedule), file, cluster.Satellites[0].Disk.Files["state.0"]]);

        Assert.That(decoded[0][0][6].GetInt32(), Is.EqualTo(3), "tasks");
        Assert.That(decoded[1][4][0][0].GetInt32(), Is.EqualTo(cluster.Satellites[0].Node!.Schedule[0].Task));
        Assert.That((decoded[2][0].GetString(), decoded[2][3][10][0].GetInt32(), decoded[2][6][2].GetString()), Is.EqualTo(("flightalloc-plan", 3, "z")));
        Assert.That(decoded[3][0].GetString(), Is.EqualTo("flightalloc-state"));
    }

    private static List<byte[]> WithdrawalTraffic()
    {
        SimulatedCluster cluster = Equator.Agreed();
        var frames = new List<byte[]>();
        cluster.Uplink(Equator.After(cluster.Plan));
        cluster.Transmitted += (_, frame) => frames.Add(frame);
        cluster.Accepted(0, Opcode.WithdrawPlan);
        cluster.RunFor(Clusters.Minute);
        return frames;
    }

    private static long CounterOf(byte[] payload)
    {
        var reader = new PackReader(payload);
        return Envelope.Read(ref reader, out _).Counter;
    }

    private static JsonElement[] Decode(IEnumerable<byte[]> payloads)
    {
        (int exitCode, string output) = Run([TestFiles.InRepository("tests/FlightAllocator.Tests/Protocol/read_payloads.py")], string.Join('\n', payloads.Select(Convert.ToHexString)));
        Assert.That(exitCode, Is.Zero);
        return [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
    }

    private static (int ExitCode, string Output) Run(string[] arguments, string input)
    {
        using Process python = Process.Start(new ProcessStartInfo(Python, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        Task<string> output = python.StandardOutput.ReadToEndAsync();
        python.StandardInput.Write(input);
        python.StandardInput.Close();
        python.WaitForExit();
        return (python.ExitCode, output.GetAwaiter().GetResult());
    }
}
