using System.Net;
using System.Net.Sockets;

namespace FlightAllocator.Transport.Udp;

/// <summary>Gives each recent sender a token. When it is full the oldest is forgotten, and that token then names nobody.</summary>
internal sealed class SenderTable(AddressFamily family)
{
    /// <summary>A power of two, so that tokens keep their slots as they wrap.</summary>
    public const int Capacity = 256;

    private readonly SocketAddress[] _senders = [.. Enumerable.Range(0, Capacity).Select(_ => new SocketAddress(family))];
    private readonly int[] _tokens = [.. Enumerable.Repeat(-1, Capacity)];
    private int _nextToken;

    public int TokenOf(SocketAddress sender)
    {
        for (int slot = 0; slot < Capacity && _tokens[slot] >= 0; slot++)
        {
            if (_senders[slot].Equals(sender))
            {
                return _tokens[slot];
            }
        }

        int token = _nextToken;
        _nextToken = (token + 1) & int.MaxValue;
        _tokens[token % Capacity] = token;
        SocketAddress kept = _senders[token % Capacity];
        kept.Size = sender.Size;
        sender.Buffer[..sender.Size].CopyTo(kept.Buffer);
        return token;
    }

    public SocketAddress? Find(int token) => token >= 0 && _tokens[token % Capacity] == token ? _senders[token % Capacity] : null;
}
