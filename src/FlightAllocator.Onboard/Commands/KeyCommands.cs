using System.Security.Cryptography;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The three commands of a key rotation. Each is stored before it is answered.</summary>
internal sealed class KeyCommands(Responder responder, Authenticator authenticator, Records records, EventLog events) : ICommandGroup
{
    public void Register(CommandTable table)
    {
        table.AddImmediate(Opcode.StageKey, StageKey);
        table.AddImmediate(Opcode.UseKey, UseKey);
        table.AddImmediate(Opcode.RetireKey, RetireKey);
    }

    private static KeyRole ReadRole(ref PackReader reader) => (KeyRole)reader.ReadInt32((int)KeyRole.Ground);

    private void StageKey(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds)
    {
        KeyRole role = ReadRole(ref reader);
        uint nonce = reader.ReadUInt32();
        ReadOnlySpan<byte> wrapped = reader.ReadBytes();
        reader.Require(wrapped.Length == KeyRing.KeyBytes);
        if (FindRefusal(reader) is { } refusal)
        {
            responder.Answer(command, refusal);
            return;
        }

        Span<byte> key = stackalloc byte[KeyRing.KeyBytes];
        authenticator.UnwrapKey(nonce, wrapped, key);
        uint fingerprint = KeySlots.FingerprintOf(key);
        Outcome outcome = authenticator.StageKey(role, key);
        CryptographicOperations.ZeroMemory(key);
        Conclude(command, outcome, fingerprint);
    }

    private void UseKey(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds)
    {
        KeyRole role = ReadRole(ref reader);
        uint fingerprint = reader.ReadUInt32();
        Conclude(command, FindRefusal(reader) ?? authenticator.UseKey(role, fingerprint), fingerprint);
    }

    private void RetireKey(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds)
    {
        KeyRole role = ReadRole(ref reader);
        uint fingerprint = reader.ReadUInt32();
        Conclude(command, FindRefusal(reader) ?? authenticator.RetireKey(role, fingerprint), fingerprint);
    }

    private Outcome? FindRefusal(in PackReader reader)
    {
        if (!authenticator.Signs)
        {
            return Outcome.NotApplicable;
        }

        if (reader.Failed)
        {
            return Outcome.BadArguments;
        }

        // A reboot would bring back a key that the ground takes to be retired.
        return records.IsStorageFailing ? Outcome.CannotStore : null;
    }

    private void Conclude(in ReceivedCommand command, Outcome outcome, uint fingerprint)
    {
        if (outcome == Outcome.Accepted)
        {
            records.NoteKeyChange();
            events.Raise(EventCode.KeyChanged, (int)command.Opcode, fingerprint);
        }

        responder.Answer(command, outcome);
    }
}
