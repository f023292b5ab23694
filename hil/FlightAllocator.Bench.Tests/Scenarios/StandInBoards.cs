using System.Diagnostics;
using System.Text.Json;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Bench.Tests.Rigs;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Bench.Tests.Scenarios;

/// <summary>Three local processes that the bench takes for boards: it knows them only by a bench file's commands and devices.</summary>
internal sealed class StandInBoards : IDisposable
{
    private const int Count = 3;
    private const int BitsPerSecond = 115_200;

    private readonly ScratchFolder _folder = new();
    private readonly ManualResetEventSlim _over = new();
    private readonly RadioEmulator _wiring;
    private readonly FileStream _lifeline;
    private readonly Thread _hand;
    private readonly bool _cabled;

    /// <param name="cabled">Each board has one cable to the bench's emulated air and one to its ground station; otherwise all share a radio channel with the ground.</param>
    public StandInBoards(bool cabled)
    {
        _cabled = cabled;

        // Ports 0 to 2 are the boards' crosslinks. Cables join port n to port n + 6, and ports 3 to 5 are the boards' ground links.
        _wiring = new RadioEmulator(
            cabled ? 4 * Count : Count + 1,
            cabled ? (sender, receiver) => Math.Abs(sender - receiver) == 2 * Count : RadioTopologies.Full,
            new() { AirBitsPerSecond = cabled ? 4_000_000 : BitsPerSecond, BufferBytes = 65_536 },
            RadioWiring.PseudoTerminals,
            _folder.PathOf("air"));
        using (var mkfifo = Process.Start("mkfifo", [_folder.PathOf("lifeline")]))
        {
            mkfifo.WaitForExit();
        }

        _lifeline = new FileStream(_folder.PathOf("lifeline"), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        _folder.Write("flight.key", KeyFile.Format(Services.Keys));
        File.Copy(TestFiles.InRepository("hil/FlightAllocator.Bench.Tests/Support/board.sh"), _folder.PathOf("board.sh"));
        var file = new BenchFile { KeyFile = "flight.key", AirBitsPerS = BitsPerSecond, Nodes = [.. Enumerable.Range(0, Count).Select(Install)] };
        Bench = BenchDescription.Read(_folder.Write("bench.json", JsonSerializer.Serialize(file, BenchJson.Default.BenchFile)));
        _hand = new Thread(TendCables) { IsBackground = true };
        _hand.Start();
    }

    public BenchDescription Bench { get; }

    public bool AreStoppedAndErased => !Directory.EnumerateFiles(_folder.Root, "*", SearchOption.AllDirectories).Any(path => Path.GetFileName(path) is "pid" or "state.0");

    public void Dispose()
    {
        _over.Set();
        _hand.Join();
        _over.Dispose();
        _lifeline.Dispose();
        _wiring.Dispose();
        _folder.Dispose();
    }

    private NodeEntry Install(int port)
    {
        string board = $"board{port + 1}";
        Directory.CreateDirectory(_folder.PathOf(board));
        var configuration = new ConfigurationFile { Address = port + 1, KeyFile = "../flight.key", StateDirectory = "state" };
        configuration.Links.AddRange(PortsOf(port).Select(each => new LinkSection { Device = $"../air{each}", AirBitsPerS = BitsPerSecond, Crosslink = each == port }));
        _folder.Write($"{board}/config.json", JsonSerializer.Serialize(configuration, ConfigurationJson.Default.ConfigurationFile));
        _folder.Write($"{board}/service", $"DOTNET_EnableDiagnostics=0 exec {string.Join(' ', Services.CommandOf(port).Select(word => $"'{word.Replace("'", @"'\''")}'"))} \"$@\"\n");
        return new NodeEntry
        {
            Address = port + 1,
            Device = $"air{(_cabled ? port + (3 * Count) : Count)}",
            CrosslinkDevice = _cabled ? $"air{port + (2 * Count)}" : null,
            Start = "sh board.sh start",
            Stop = "sh board.sh stop",
            Erase = "sh board.sh erase",
            Log = "sh board.sh log",
            PowerCycle = "sh board.sh power_cycle",
            Unplug = "sh board.sh unplug",
            Plug = "sh board.sh plug",
            Hang = "sh board.sh hang",
            Crash = "sh board.sh crash",
        };
    }

    private int[] PortsOf(int board) => _cabled ? [board, board + Count] : [board];

    /// <summary>Does to the cables what board.sh asks for by leaving files.</summary>
    private void TendCables()
    {
        while (!_over.Wait(20))
        {
            for (int port = 0; port < Count; port++)
            {
                (File.Exists(_folder.PathOf($"board{port + 1}/unplugged")) ? _wiring.Unplug : (Action<int>)_wiring.Plug)(port);
                if (_folder.PathOf($"board{port + 1}/reset") is var reset && File.Exists(reset))
                {
                    Array.ForEach(PortsOf(port), _wiring.Reset);
                    File.Delete(reset);
                }
            }
        }
    }
}
