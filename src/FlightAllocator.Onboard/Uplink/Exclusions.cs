using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>What must outlast a reboot of plans that are not aboard: those that were withdrawn, and those that leave this satellite out.</summary>
internal sealed class Exclusions
{
    public const int StoredFields = 2;
    public const int MaxStoredBytes = 8 + (MostWithdrawals * 16) + (2 * 40);

    private const int MostWithdrawals = 8;

    private readonly PlanWithdrawal[] _withdrawn = new PlanWithdrawal[MostWithdrawals];

    /// <summary>One for the running plan's period and one for a later. An entry counts only for as long as it has a place.</summary>
    private readonly TimelineEntry[] _leftOutOf = new TimelineEntry[2];

    /// <summary>Those that the ground has had forgotten since the boot, each in the place that it had.</summary>
    private readonly PlanWithdrawal[] _forgotten = new PlanWithdrawal[MostWithdrawals];

    /// <summary>Rises when there is something new to store.</summary>
    public long Revision { get; private set; }

    /// <summary>Unused entries are all zero.</summary>
    public ReadOnlySpan<TimelineEntry> LeftOutOf => _leftOutOf;

    public bool IsWithdrawn(uint planId, long signedUnixMilliseconds) => signedUnixMilliseconds < FindWithdrawal(planId)?.SignedBefore;

    public PlanWithdrawal? FindWithdrawal(uint planId) => IndexOf(planId) is { } index ? _withdrawn[index] : null;

    public bool HasWithdrawalSince(long unixMilliseconds)
    {
        foreach (PlanWithdrawal withdrawal in _withdrawn)
        {
            if (withdrawal.PlanId != 0 && withdrawal.SignedBefore >= unixMilliseconds)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>False if it was known, or is older than all in a full table.</summary>
    public bool Add(in PlanWithdrawal withdrawal)
    {
        int index = IndexOf(withdrawal.PlanId) ?? IndexOfOldest();
        if (withdrawal.PlanId == 0 || withdrawal.SignedBefore <= _withdrawn[index].SignedBefore)
        {
            return false;
        }

        _withdrawn[index] = withdrawal;
        Revision++;
        return true;
    }

    /// <summary>One that is dated ahead would hold for every copy that the ground sends until then, and keep its place in the table.</summary>
    public void ForgetWithdrawalsAfter(long unixMilliseconds)
    {
        for (int index = 0; index < _withdrawn.Length; index++)
        {
            if (_withdrawn[index].SignedBefore > unixMilliseconds)
            {
                _forgotten[index] = _withdrawn[index];
                _withdrawn[index] = default;
                Revision++;
            }
        }
    }

    /// <summary>A neighbour that has not been reset yet would teach it back.</summary>
    public bool WasForgotten(in PlanWithdrawal withdrawal)
    {
        foreach (PlanWithdrawal forgotten in _forgotten)
        {
            if (forgotten.PlanId == withdrawal.PlanId && forgotten.SignedBefore == withdrawal.SignedBefore)
            {
                return true;
            }
        }

        return false;
    }

    public void NoteLeftOut(in TimelineEntry plan, bool isForLater)
    {
        _leftOutOf[isForLater ? 1 : 0] = plan;
        Revision++;
    }

    public void ForgetLeftOut()
    {
        Array.Clear(_leftOutOf);
        Revision++;
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(MostWithdrawals * PlanWithdrawal.Fields);
        foreach (PlanWithdrawal withdrawal in _withdrawn)
        {
            withdrawal.Write(ref writer);
        }

        writer.WriteArray(_leftOutOf.Length * TimelineEntry.Fields);
        foreach (TimelineEntry plan in _leftOutOf)
        {
            plan.Write(ref writer);
        }
    }

    public void Read(ref PackReader reader)
    {
        for (int left = reader.ReadArray() / PlanWithdrawal.Fields; left > 0; left--)
        {
            Add(PlanWithdrawal.Read(ref reader));
        }

        int fields = reader.ReadArray(_leftOutOf.Length * TimelineEntry.Fields);
        foreach (ref TimelineEntry plan in _leftOutOf.AsSpan())
        {
            plan = TimelineEntry.Read(ref reader);
        }

        reader.Skip(fields - (_leftOutOf.Length * TimelineEntry.Fields));
    }

    private int? IndexOf(uint planId)
    {
        for (int index = 0; index < _withdrawn.Length && planId != 0; index++)
        {
            if (_withdrawn[index].PlanId == planId)
            {
                return index;
            }
        }

        return null;
    }

    private int IndexOfOldest()
    {
        int oldest = 0;
        for (int index = 1; index < _withdrawn.Length; index++)
        {
            if (_withdrawn[index].SignedBefore < _withdrawn[oldest].SignedBefore)
            {
                oldest = index;
            }
        }

        return oldest;
    }
}
