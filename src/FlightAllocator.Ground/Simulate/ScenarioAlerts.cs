using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Simulate;

/// <summary>Reads an entry of a scenario's `alerts`: a target, with when and where it is raised.</summary>
internal sealed class ScenarioAlerts(MissionContext context, ScenarioNames names)
{
    /// <summary>Of a target's keys, those that add-task can carry.</summary>
    private static readonly string[] Keys =
        ["name", "at", "satellite", "lat_deg", "lon_deg", "alt_m", "value", "half_life_h", "decay_per_s", "duration_s", "deadline", "min_sun_elevation_deg", "sensor", "data_mb"];

    private int _count;

    public static void CheckKeys(Section entry) => entry.AllowOnly(Keys, key => key == "release" ? "an alert is released when it is raised, at 'at'" : null);

    public Alert Read(Section entry, double atSeconds, int satellite)
    {
        _count++;
        int errors = context.Problems.ErrorCount;
        Array.ForEach(TargetFields.Position(context), key => entry.Require(key));
        PlanTask task = TargetFields.Defaults(context) with
        {
            ReleaseSeconds = Math.Max(0, atSeconds),
            Sensors = names.Sensor(entry["sensor"]) is { } sensor ? 1u << sensor : 0,
        };
        task = TargetFields.WithPosition(task, key => entry[key], context.Reader);
        task = TargetFields.WithDemands(task, key => key != "sensor" && Keys.Contains(key) ? entry[key] : null, context.Reader, context);
        if (entry["deadline"] is Cell deadline && task.DeadlineSeconds < atSeconds)
        {
            context.Problems.Error(deadline, $"{deadline.Quoted} is before the alert is raised; times count from the plan's start");
        }

        if (context.Problems.ErrorCount == errors)
        {
            CheckThatACommandCarriesIt(entry, task);
        }

        string name = context.Reader.Name(entry["name"]) ?? $"alert {_count}";
        if (!names.AddAlert(name))
        {
            entry.Error("name", $"{Cell.Quote(name)} is the name of a task or of another alert");
        }

        return new Alert(atSeconds, satellite, task);
    }

    private void CheckThatACommandCarriesIt(Section entry, PlanTask task)
    {
        foreach ((ArgumentSpec argument, double value) in AlertArguments.Command.Arguments.Zip(AlertArguments.Of(task, context.Header)))
        {
            if (!argument.Allows(value))
            {
                string range = argument.Kind == ArgumentKind.Time ? "in the years 1970 to 2199" : $"from {argument.Low} to {argument.High}";
                entry.Error(KeyOf(argument.Name, entry), $"a task that is added in flight must have its {argument.Name} {range}");
            }
        }
    }

    private static string KeyOf(string argument, Section entry) => argument switch
    {
        "altitude_m" => "alt_m",
        "release" => "at",
        "half_life_h" when entry.Has("decay_per_s") => "decay_per_s",
        _ => argument,
    };
}
