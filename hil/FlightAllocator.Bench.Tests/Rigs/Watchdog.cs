using System.Net.Sockets;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>systemd's end of one service's watchdog.</summary>
internal sealed class Watchdog : IDisposable
{
    private const int PeriodMilliseconds = 2000;

    private readonly ScratchFolder _folder = new();
    private readonly Socket _socket = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
    private long _fedMilliseconds = Environment.TickCount64;
    private int _feeds;

    public Watchdog()
    {
        _socket.Bind(new UnixDomainSocketEndPoint(_folder.PathOf("notify")));
        new Thread(Listen) { IsBackground = true }.Start();
    }

    /// <summary>Goes before the service's own command.</summary>
    public string[] CommandPrefix => ["env", $"NOTIFY_SOCKET={_folder.PathOf("notify")}", $"WATCHDOG_USEC={PeriodMilliseconds * 1000}"];

    public int Feeds => Volatile.Read(ref _feeds);

    public bool IsStarved => Environment.TickCount64 - Volatile.Read(ref _fedMilliseconds) > PeriodMilliseconds;

    public void Dispose()
    {
        _socket.Dispose();
        _folder.Dispose();
    }

    private void Listen()
    {
        byte[] message = new byte[256];
        try
        {
            while (true)
            {
                if (message.AsSpan(0, _socket.Receive(message)).SequenceEqual("WATCHDOG=1"u8))
                {
                    Volatile.Write(ref _fedMilliseconds, Environment.TickCount64);
                    Interlocked.Increment(ref _feeds);
                }
            }
        }
        catch (Exception closed) when (closed is SocketException or ObjectDisposedException)
        {
            // The scenario is over.
        }
    }
}
