using System.CommandLine;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Orbits;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Commands;

internal static class PlanShowCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> plan = PlanLoader.CreateArgument();
        Option<bool> json = JsonOutput.CreateOption();
        var command = new Command("show", "List a plan's satellites and tasks, why any task is out of reach, and how connected the cluster is.") { plan, json };
        command.SetAction((parsed, cancellation) =>
        {
            NamedPlan named = PlanLoader.Load(parsed.GetRequiredValue(plan), terminal);
            var summary = new PlanSummary(named, terminal, cancellation);
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(PlanJson.Of(named, summary));
            }
            else
            {
                bool isPlanar = named.Plan.Header.Model == RouteModel.Planar;
                foreach (TextTable table in isPlanar ? (TextTable[])[PlanarSatellites(named), PlanarTasks(named)] : [Satellites(named), Tasks(named, summary)])
                {
                    table.WriteTo(terminal);
                    terminal.WriteLine();
                }

                summary.WriteTo(terminal);
            }

            return Task.CompletedTask;
        });
        return command;
    }

    private static TextTable Satellites(NamedPlan named)
    {
        var table = new TextTable("Satellite", ">Address", "Epoch", ">Altitude km", ">Incl. deg", ">Off-nadir deg", ">Bundle", "Sensors");
        foreach ((PlanSatellite satellite, string name) in named.Plan.Satellites.ToArray().Zip(named.SatelliteNames))
        {
            table.Add(
                name,
                $"{satellite.Address}",
                UtcTime.FormatSeconds(UtcTime.FromUnixMicroseconds(satellite.Orbit.EpochUnixMicroseconds)),
                $"{OrbitRules.MeanAltitudeKm(satellite.Orbit):0}",
                $"{satellite.Orbit.InclinationDegrees:0.00}",
                $"{satellite.MaxOffNadirDegrees}",
                $"{satellite.BundleLimit}",
                PlanJson.SensorsOf(satellite, named) is { } sensors ? string.Join(", ", sensors) : "any");
        }

        return table;
    }

    private static TextTable Tasks(NamedPlan named, PlanSummary summary)
    {
        string[] IfAllocated(params string[] cells) => summary.Allocation is null ? [] : cells;

        var table = new TextTable(["Task", ">Lat deg", ">Lon deg", ">Value", ">Duration s", "Needs", .. IfAllocated("First owner", "Start"), "Out of reach"]);
        foreach ((PlanTask task, string name, Obstacle obstacle) in named.Plan.Tasks.ToArray().Zip(named.TaskNames, summary.Obstacles))
        {
            string?[] needs =
            [
                PlanJson.SensorsOf(task, named) is { } sensors ? string.Join(" or ", sensors) : null,
                task.MinSunElevationDegrees > PlanTask.AnySunElevation ? $"Sun {task.MinSunElevationDegrees}°" : null,
                task.ReleaseSeconds > 0 ? $"from {UtcTime.Format(named.Plan.Header, task.ReleaseSeconds)}" : null,
                double.IsFinite(task.DeadlineSeconds) ? $"by {UtcTime.Format(named.Plan.Header, task.DeadlineSeconds)}" : null,
            ];
            string? owner = PlanJson.FirstOwnerOf(task, named);
            table.Add(
            [
                name,
                $"{task.LatitudeDegrees:0.0000}",
                $"{task.LongitudeDegrees:0.0000}",
                $"{task.Value}",
                $"{task.DurationSeconds}",
                string.Join(", ", needs.OfType<string>()),
                .. IfAllocated(owner ?? "", owner is null ? "" : UtcTime.Format(named.Plan.Header, task.FirstStartSeconds)),
                obstacle == Obstacle.None ? "" : obstacle.Describe(),
            ]);
        }

        return table;
    }

    private static TextTable PlanarSatellites(NamedPlan named)
    {
        var table = new TextTable("Satellite", ">Address", ">x km", ">y km", ">Speed km/s", ">Bundle");
        foreach ((PlanSatellite satellite, string name) in named.Plan.Satellites.ToArray().Zip(named.SatelliteNames))
        {
            table.Add(name, $"{satellite.Address}", $"{satellite.XKm}", $"{satellite.YKm}", $"{satellite.SpeedKmPerSecond}", $"{satellite.BundleLimit}");
        }

        return table;
    }

    private static TextTable PlanarTasks(NamedPlan named)
    {
        var table = new TextTable("Task", ">x km", ">y km", ">Value", ">Decay per s");
        foreach ((PlanTask task, string name) in named.Plan.Tasks.ToArray().Zip(named.TaskNames))
        {
            table.Add(name, $"{task.XKm}", $"{task.YKm}", $"{task.Value}", $"{task.DecayPerSecond}");
        }

        return table;
    }
}
