using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>Turns a difference that has come in into its plan, and keeps the last one, until a reboot, for the neighbours.</summary>
internal sealed class Differences(PlanStore plans, PlanAssembly assembly)
{
    /// <summary>Holds fresh orbits for the most satellites. A longer difference is used, but its plan is relayed whole.</summary>
    private const int MostKeptBytes = 32 * 1024;

    private readonly byte[] _keptBytes = new byte[MostKeptBytes];
    private PlanOffer _kept;

    /// <summary>A plan whose difference has failed. Offered again on the next pass, that must not push aside what has come of the whole.</summary>
    public uint FailedPlanId { get; set; }

    public bool CanTake(in PlanOffer offer) => plans.Holds(offer.BaseId) && offer.PlanId != FailedPlanId;

    /// <summary>Leaves the plan in the assembly in place of its difference. False if the difference does not give it.</summary>
    public bool TryRebuild()
    {
        PlanOffer offer = assembly.Offer;
        if (!plans.Holds(offer.BaseId) || !PlanDifference.TryRebuild(assembly.Bytes, plans.BytesOf(offer.BaseId), offer.PlanId, assembly.Room, out ReadOnlySpan<byte> plan))
        {
            FailedPlanId = offer.PlanId;
            return false;
        }

        if (assembly.Bytes.TryCopyTo(_keptBytes))
        {
            _kept = offer;
        }

        assembly.BecomeWhole(plan);
        return true;
    }

    public bool HasOneFor(uint planId) => _kept.PlanId == planId && plans.Holds(planId);

    /// <summary>It bears the signature of the plan, as that is held.</summary>
    public void WriteOffer(ref PackWriter writer) => plans.WriteOffer(ref writer, _kept.PlanId, _kept);

    /// <summary>What a neighbour can ask for under this id: a plan aboard, or the difference that gave one. Empty if it is neither.</summary>
    public ReadOnlySpan<byte> BytesOf(uint transferId)
    {
        if (plans.Holds(transferId))
        {
            return plans.BytesOf(transferId);
        }

        return transferId == _kept.TransferId && plans.Holds(_kept.PlanId) ? _keptBytes.AsSpan(0, _kept.Length) : default;
    }
}
