using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Recovery;

/// <summary>
/// Breaks a loop of crashes. The first run of them sets the plans aside, and each further one more of what was stored.
/// Safe mode lasts until there is a plan again, and is forgotten once that has run for a while.
/// </summary>
internal sealed class SafeMode(NodeSettings settings, RunHistory history, EventLog events)
{
    /// <summary>A run, or a plan, that has lasted this long is not part of a loop.</summary>
    public const int SteadyMilliseconds = 600_000;
    public const int MaxStoredBytes = 16 + ExitNote.MaxBytes;

    private const int Fields = 5;

    /// <summary>The furthest step that has been taken since a plan last ran steadily.</summary>
    private SetAside _step;
    private ExitNote _cause;
    private (uint Running, uint Other) _barred;
    private long? _planSinceMilliseconds;

    /// <summary>It has crashed with no plan stored, perhaps on one that a neighbour had just passed on.</summary>
    private bool _hasCrashedInIt;

    public bool IsOn { get; private set; }

    /// <summary>Setting the plans aside was not enough, so what the neighbours send may be the cause.</summary>
    public bool HearsOnlyTheGround => IsOn && _step >= SetAside.State;

    public RecoveryStatus Status => IsOn ? new(history, _step, _barred.Running, _cause) : new(history);

    /// <summary>Rises when there is something new to store.</summary>
    public long Revision { get; private set; }

    /// <summary>What this boot must do without. It comes after <see cref="Read"/>.</summary>
    public SetAside DueStep
    {
        get
        {
            int limit = settings.SafeModeAfterCrashes;
            bool endsARun = history.LastExit.IsCrash && limit > 0 && history.Crashes > 0 && history.Crashes % limit == 0;

            // The count serves where a boot crashes before it can store its step.
            return endsARun ? (SetAside)Math.Min((int)SetAside.Logbook, Math.Max(history.Crashes / limit, (int)_step + 1)) : SetAside.Nothing;
        }
    }

    /// <summary>It is suspected, so only the ground may bring it.</summary>
    public bool Bars(uint planId) => (IsOn && _hasCrashedInIt) || (planId != 0 && (planId == _barred.Running || planId == _barred.Other));

    /// <param name="plans">The ids of those that were stored, or 0.</param>
    public void Enter(SetAside step, (uint Running, uint Other) plans)
    {
        IsOn = true;
        _step = step;
        _cause = history.LastExit;
        _barred = plans.Running != 0 ? plans : _barred;
        Revision++;
    }

    /// <summary>Tells how this boot came about.</summary>
    public void RaiseEvents()
    {
        if (history.LastExit.IsCrash)
        {
            events.Raise(EventCode.Crashed, (int)history.LastExit.Reason, history.Crashes);
        }

        if (IsOn)
        {
            events.Raise(EventCode.SafeMode, (int)_step, _barred.Running);
        }
    }

    public void Cycle(uint? runningPlanId, long nowMilliseconds)
    {
        if (runningPlanId is not { } planId || _step == SetAside.Nothing)
        {
            return;
        }

        if (IsOn)
        {
            IsOn = false;
            _barred = Bars(planId) ? default : _barred;
            Revision++;
            events.Raise(EventCode.SafeModeLeft, planId);
        }

        _planSinceMilliseconds ??= nowMilliseconds;
        if (nowMilliseconds - _planSinceMilliseconds >= SteadyMilliseconds)
        {
            _step = SetAside.Nothing;
            _cause = default;
            _barred.Other = 0;
            Revision++;
        }
    }

    /// <summary><c>[is on, step, barred plan, barred plan, cause]</c>.</summary>
    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(Fields);
        writer.Write(IsOn);
        writer.Write((int)_step);
        writer.Write(_barred.Running);
        writer.Write(_barred.Other);
        _cause.Write(ref writer);
    }

    public void Read(ref PackReader reader)
    {
        reader.ReadArray(Fields);
        bool isOn = reader.ReadBoolean();
        _step = (SetAside)reader.ReadInt32((int)SetAside.Logbook);
        IsOn = isOn && _step != SetAside.Nothing;
        _hasCrashedInIt = IsOn && history.LastExit.IsCrash;
        _barred = (reader.ReadUInt32(), reader.ReadUInt32());
        _cause = ExitNote.Read(ref reader);
    }
}
