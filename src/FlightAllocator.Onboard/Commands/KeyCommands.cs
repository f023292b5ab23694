using System.Security.Cryptography;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The three steps of a key rotation. Each is stored before it is answered.</summary>
internal sealed class KeyCommands(Authenticator authenticator, Records records, Housekeeping housekeeping, EventLog events)
{
    public Outcome Run(Opcode opcode, ref PackReader reader)
    {
        (int role, uint number) = (reader.ReadInt32((int)KeyRole.Ground), reader.ReadUInt32());
        ReadOnlySpan<byte> wrapped = opcode == Opcode.StageKey ? reader.ReadBytes() : default;
        if (reader.Failed || (opcode == Opcode.StageKey && wrapped.Length != KeyRing.KeyBytes) || !authenticator.Signs)
        {
            return authenticator.Signs ? Outcome.BadArguments : Outcome.NotApplicable;
        }

        if (housekeeping.IsStorageFailing)
        {
            // A reboot would bring back a key that the ground takes to be retired.
            return Outcome.CannotStore;
        }

        KeySlots slots = authenticator.Slots[role];
        Outcome outcome = opcode == Opcode.StageKey ? Stage(slots, wrapped, ref number) : opcode == Opcode.UseKey ? slots.Use(number) : slots.Retire(number);
        if (outcome == Outcome.Accepted)
        {
            records.MarkDue(RecordKind.State);
            events.Raise(EventCode.KeyChanged, (int)opcode, number);
        }

        return outcome;
    }

    /// <param name="number">The nonce going in, and the key's fingerprint coming out.</param>
    private Outcome Stage(KeySlots slots, ReadOnlySpan<byte> wrapped, ref uint number)
    {
        Span<byte> key = stackalloc byte[KeyRing.KeyBytes];
        KeySlots.Wrap(authenticator.CommandKey, number, wrapped, key);
        number = KeySlots.FingerprintOf(key);
        Outcome outcome = slots.Stage(key);
        CryptographicOperations.ZeroMemory(key);
        return outcome;
    }
}
