using System.Buffers.Binary;
using System.Security.Cryptography;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Client;

/// <summary>How a command ended. <paramref name="Result"/> is the number that an added task was given.</summary>
internal readonly record struct CommandResult(Outcome Outcome, int? Result = null);

/// <summary>Sends the dictionary's commands.</summary>
internal static class Commanding
{
    private const int BusyAttempts = 20;
    private const int BusyPauseMilliseconds = 250;

    /// <param name="arguments">In the dictionary's order; trailing ones with defaults may be left out.</param>
    /// <exception cref="NodeException">No answer came, or the command does not fit a packet.</exception>
    public static CommandResult Command(this Station station, int node, Opcode opcode, params double[] arguments)
    {
        CommandSpec spec = CommandDictionary.Find(opcode) ?? throw new ArgumentOutOfRangeException(nameof(opcode));
        int given = spec.CountToSend(arguments);
        bool isDated = Topics.Of(opcode) != Topic.None;
        long sentUnixMilliseconds = station.Link.UnixMilliseconds;
        void Write(ref PackWriter writer)
        {
            spec.Write(ref writer, arguments);
            if (isDated)
            {
                Topics.WriteSent(ref writer, spec.Arguments.Length - given, sentUnixMilliseconds);
            }
        }

        for (int attempt = 1; ; attempt++)
        {
            Answer answer = station.Ask(node, opcode, isDated ? spec.Arguments.Length + 1 : given, Write);
            if (answer.Outcome != Outcome.Busy || attempt == BusyAttempts)
            {
                return new CommandResult(answer.Outcome, answer.Outcome == Outcome.Accepted && answer.Fields.Length > 0 ? answer.Reader.ReadInt32() : null);
            }

            station.WaitUntil(station.Link.NowMilliseconds + BusyPauseMilliseconds);
        }
    }

    /// <summary>Gives a node both new keys, hidden under the station's own ground key.</summary>
    public static Outcome StageKeys(this Station station, int node, KeyRing keys) => ForBoth(keys, (role, key) =>
    {
        uint nonce = BinaryPrimitives.ReadUInt32BigEndian(RandomNumberGenerator.GetBytes(sizeof(uint)));
        byte[] wrapped = new byte[KeyRing.KeyBytes];
        return station.Ask(node, Opcode.StageKey, 3, (ref PackWriter writer) =>
        {
            // Each attempt may be signed with another key, and the node unwraps with the one that signed.
            station.Authenticator.WrapKey(nonce, key.Span, wrapped);
            writer.Write((int)role);
            writer.Write(nonce);
            writer.WriteBytes(wrapped);
        }).Outcome;
    });

    /// <summary>Safe only once every node of the cluster has staged them.</summary>
    public static Outcome UseKeys(this Station station, int node, KeyRing keys) =>
        ForBoth(keys, (role, key) => station.Command(node, Opcode.UseKey, (int)role, KeySlots.FingerprintOf(key.Span)).Outcome);

    /// <summary>Makes a node forget all but these keys. Safe only once every node of the cluster uses them.</summary>
    public static Outcome RetireOtherKeys(this Station station, int node, KeyRing keys) =>
        ForBoth(keys, (role, key) => station.Command(node, Opcode.RetireKey, (int)role, KeySlots.FingerprintOf(key.Span)).Outcome);

    private static Outcome ForBoth(KeyRing keys, Func<KeyRole, ReadOnlyMemory<byte>, Outcome> send) =>
        send(KeyRole.Cluster, keys.ClusterKey) is not Outcome.Accepted and var refused ? refused : send(KeyRole.Ground, keys.GroundKey);
}
