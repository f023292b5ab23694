using FlightAllocator.Core.Plans;
using static FlightAllocator.Protocol.Commands.ArgumentKind;
using static FlightAllocator.Protocol.Commands.Outcome;

namespace FlightAllocator.Protocol.Commands;

/// <summary>Every command, declared once. The node checks arguments by it, and the ground tool and the reference page follow it.</summary>
internal static class CommandDictionary
{
    public const double MaxUnixSeconds = PlanValidator.MaxUnixMilliseconds / 1000;

    /// <summary>Below the limit for plans, so that it still is after rounding to a 32-bit float.</summary>
    private const double MaxAmount = 1e29;

    private static readonly ArgumentSpec PlanId = new("plan", ArgumentKind.Plan, 0, uint.MaxValue, "The plan that is meant; by default the running one.", 0);
    private static readonly ArgumentSpec TaskIndex = new("task", ArgumentKind.Task, 0, int.MaxValue, "The task.");
    private static readonly ArgumentSpec Latitude = new("lat_deg", Number, -PlanValidator.MaxPlanarKm, PlanValidator.MaxPlanarKm, "Latitude, from −90 to 90; y in km on a planar plan.");
    private static readonly ArgumentSpec Longitude = new("lon_deg", Number, -PlanValidator.MaxPlanarKm, PlanValidator.MaxPlanarKm, "Longitude, from −180 to 180; x in km on a planar plan.");
    private static readonly ArgumentSpec Role = new("role", Whole, 0, 1, "0 for the cluster key, 1 for the ground key.");
    private static readonly ArgumentSpec Fingerprint = new("fingerprint", Whole, 0, uint.MaxValue, "The new key's fingerprint.");

    private static readonly CommandSpec[] Specs =
    [
        new(Opcode.NoOp, "no-op", "Does nothing, and so tests the link and the key.", []),
        new(Opcode.ReadReport, "read-report", "Sends pages of a report.", []) { IsInternal = true },
        new(Opcode.OfferPlan, "offer-plan", "Announces a plan, and answers with how its uplink stands.", []) { IsInternal = true },
        new(Opcode.ResetCounters, "reset-counters", "Sets the command and link counters to zero.", []),
        new(Opcode.Hold, "hold", "Stops new bids and new commitments. The node goes on relaying, and gives up each observation as its time comes.", []),
        new(Opcode.Resume, "resume", "Ends a hold, and accepts a clock that is earlier than the time that the node last stored.", []),
        new(
            Opcode.AddTask,
            "add-task",
            "Adds a task for the whole cluster, and answers with its number. The same task sent again gets the same number.",
            [
                Latitude,
                Longitude,
                new("value", Number, 0, MaxAmount, "Its value, on the plan's own scale.", 1),
                new("duration_s", Number, 0, 6000, "The length of the observation.", 10),
                new("deadline", Time, 0, MaxUnixSeconds, "The latest end; by default that of the plan after the running one.", double.PositiveInfinity),
                new("release", Time, 0, MaxUnixSeconds, "The earliest start, from which decay counts; by default the plan's start.", 0),
                new("half_life_h", Number, 1e-4, MaxAmount, "The time in which its value halves; by default it does not decay.", double.PositiveInfinity),
                new("sensor", Sensor, 0, 31, "The sensor that it needs; by default any.", -1),
                new("min_sun_elevation_deg", Whole, -90, 90, "The lowest Sun; by default day or night.", -90),
                new("altitude_m", Whole, PlanValidator.MinAltitudeMeters, 30_000, "Height above the ellipsoid.", 0),
                new("data_mb", Number, 0, MaxAmount, "The storage that it takes.", 0),
                PlanId,
            ],
            NoPlan, OtherPlan, NoRoom, OutsidePlan, OutOfReach, AlreadyFinished),
        new(Opcode.CancelTask, "cancel-task", "Cancels a task for the whole cluster, unless its observation has begun.", [TaskIndex, PlanId], NoPlan, OtherPlan, NoSuchTask),
        new(
            Opcode.ReportDone,
            "report-done",
            "Says that an observation was made. Nobody repeats its task.",
            [TaskIndex, PlanId, new("start", Time, 0, MaxUnixSeconds, "The observation's start, so that a late report marks the right attempt; by default the latest that has begun.", 0)],
            NoPlan, OtherPlan, NoSuchTask),
        new(
            Opcode.ReportFailed,
            "report-failed",
            "Says that an observation failed. Its task goes back to auction or, if it counted as done, is added again under the number in the answer.",
            [TaskIndex, new("start", Time, 0, MaxUnixSeconds, "The observation's start, so that a late repeat cannot fail the next attempt; by default the latest.", 0), PlanId],
            NoPlan, OtherPlan, NoSuchTask, NotObservedHere, NoRoom),
        new(
            Opcode.SetCloud,
            "set-cloud",
            "Sets this satellite's own cloud estimate for a target, which it takes off the value.",
            [TaskIndex, new("cover", Number, 0, 1, "From 0, clear, to 1, overcast."), PlanId],
            NoPlan, OtherPlan, NoSuchTask, AlreadyFinished),
        new(Opcode.SetPosition, "set-position", "Corrects where this satellite thinks a target is, unless it has committed to it.", [TaskIndex, Latitude, Longitude, PlanId], NoPlan, OtherPlan, NoSuchTask, NotApplicable, AlreadyFinished),
        new(Opcode.SetBattery, "set-battery", "Gives the battery's present charge.", [new("charge_wh", Number, 0, MaxAmount, "The charge.")], NoPlan, NotApplicable, NoTime),
        new(Opcode.SetStorage, "set-storage", "Gives the storage that is free at present.", [new("free_mb", Number, 0, MaxAmount, "The free storage.")], NoPlan, NotApplicable, NoTime),
        new(
            Opcode.SetSensor,
            "set-sensor",
            "Marks a sensor as failed or as working. A failure outlasts reboots and plans.",
            [new("working", Whole, 0, 1, "0 if it has failed, 1 if it works."), new("sensor", Sensor, 0, 31, "The sensor; by default all.", -1)]),
        new(
            Opcode.AddBlackout,
            "add-blackout",
            "Keeps a stretch of time free of observations. It outlasts reboots and plans.",
            [new("start", Time, 0, MaxUnixSeconds, "Its start."), new("end", Time, 0, MaxUnixSeconds, "Its end.")],
            NoRoom),
        new(
            Opcode.SetElements,
            "set-elements",
            "Gives this satellite fresh SGP4 mean elements. It uses them for as long as they are newer than the plan's.",
            [
                new("epoch", Time, 0, MaxUnixSeconds, "Their epoch."),
                new("mean_motion_rev_day", PreciseNumber, 6.4, 18, "Mean motion."),
                new("eccentricity", Number, 0, 0.99, "Eccentricity."),
                new("inclination_deg", Number, 0, 180, "Inclination."),
                new("raan_deg", Number, 0, 360, "Right ascension of the ascending node."),
                new("arg_perigee_deg", Number, 0, 360, "Argument of perigee."),
                new("mean_anomaly_deg", Number, 0, 360, "Mean anomaly."),
                new("bstar", Number, -10, 10, "The drag term.", 0),
            ]),
        new(
            Opcode.ReleaseMember,
            "release-member",
            "Frees another satellite's unfinished tasks now, without waiting for the plan's timeout. It rejoins if it is heard again.",
            [new("satellite", Address, 0, PlanValidator.MaxAddress, "The satellite."), PlanId],
            NoPlan, OtherPlan, NoSuchMember),
        new(Opcode.StageKey, "stage-key", "Gives the node a new key, which it accepts from then on beside the old.", [], NotApplicable, RotationUnfinished, CannotStore) { IsInternal = true },
        new(Opcode.UseKey, "use-key", "Makes the node sign with the staged key.", [Role, Fingerprint], NoSuchKey, CannotStore) { IsInternal = true },
        new(Opcode.RetireKey, "retire-key", "Makes the node forget the key that it used before.", [Role, Fingerprint], NoSuchKey, RotationUnfinished, CannotStore) { IsInternal = true },
        new(Opcode.ClearBlackouts, "clear-blackouts", "Withdraws every blackout that was added by command.", []),
        new(
            Opcode.WithdrawPlan,
            "withdraw-plan",
            "Withdraws a plan that has not begun, from the whole cluster. Uplinking it again brings it back.",
            [
                new("sent_before", Time, 0, MaxUnixSeconds, "A copy that was uplinked later stays; by default none that is aboard does.", 0),
                PlanId with { Description = "The plan to withdraw; by default the waiting one." },
            ],
            NotWaiting, NoTime),
        new(Opcode.Relay, "relay", "Hands the node a piece of a signed command, to be carried to other satellites.", [], NoRoom, NoSuchKey, Superseded) { IsInternal = true },
        new(Opcode.OfferDifference, "offer-difference", "Announces a plan that comes as its difference from one aboard, and answers as offer-plan does.", []) { IsInternal = true },
        new(Opcode.ResetPeers, "reset-peers", "Mends what a faulty neighbour may have spoilt: pulls back counters that are near their end, and forgets the votes on the time and any plan withdrawal that is dated over an hour ahead.", []),
    ];

    public static IReadOnlyList<CommandSpec> All => Specs;

    /// <summary>A payload's own key is good for it. Of the reports, that goes only for the agenda.</summary>
    public static bool IsForPayload(Opcode opcode) => opcode
        is Opcode.NoOp or Opcode.ReadReport
        or Opcode.ReportDone or Opcode.ReportFailed
        or Opcode.SetBattery or Opcode.SetStorage or Opcode.SetSensor or Opcode.SetCloud or Opcode.SetPosition
        or Opcode.AddTask or Opcode.CancelTask;

    public static CommandSpec? Find(Opcode opcode) => (uint)opcode < Specs.Length ? Specs[(int)opcode] : null;
}
