using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Simulate;

/// <summary>Reads an entry of a scenario's `commands`: a command of the dictionary, with its arguments by name.</summary>
internal sealed class ScenarioCommands(NamedPlan named, MissionContext context, ScenarioNames names)
{
    private static readonly string[] OwnKeys = ["at", "satellite", "send"];
    private static readonly CommandSpec[] Sendable = [.. CommandDictionary.All.Where(spec => !spec.IsInternal)];

    private CellReader Reader => context.Reader;

    /// <summary>The command that the entry sends, whose arguments are then the only other keys that it may have.</summary>
    public CommandSpec? FindCommand(Section entry)
    {
        if (entry.Required("send") is not Cell send)
        {
            return null;
        }

        if (Array.Find(Sendable, spec => spec.Name == send.Text) is not { } found)
        {
            string[] known = [.. Sendable.Select(spec => spec.Name)];
            string hint = Spelling.Suggest(send.Text, known) is { Length: > 0 } suggestion ? suggestion : $"; the commands are {string.Join(", ", known)}";
            context.Problems.Error(send, $"{send.Quoted} is not a command{hint}");
            return null;
        }

        entry.AllowOnly([.. OwnKeys, .. found.Arguments.Where(argument => argument.Kind != ArgumentKind.Plan).Select(KeyOf)]);
        return found;
    }

    public TimedCommand Read(Section entry, CommandSpec spec, double atSeconds, int satellite)
    {
        var command = new TimedCommand(atSeconds, satellite, spec, [.. spec.Arguments.Select(argument => Value(entry, argument, atSeconds))]);
        bool takesTask = spec.Arguments.Any(argument => argument.Kind == ArgumentKind.Task);
        if (takesTask && Reader.Name(entry["task"]) is { } name && names.FindTask(name) - named.TaskNames.Count is >= 0 and int alert)
        {
            return command with { Alert = alert };
        }

        return command;
    }

    /// <summary>`satellite` is the one that gets the command, so an argument of that name needs another.</summary>
    private static string KeyOf(ArgumentSpec argument) => argument.Name == "satellite" ? "member" : argument.Name;

    private static bool IsNumber(in Cell cell) => cell.Text.All(char.IsAsciiDigit);

    private double Value(Section entry, ArgumentSpec argument, double atSeconds)
    {
        string key = KeyOf(argument);
        if ((argument.Default is null ? entry.Required(key) : entry[key]) is Cell cell && argument.Kind != ArgumentKind.Plan)
        {
            return Parse(cell, argument) ?? 0;
        }

        // As with `flightalloc send`, a task that decays does so from when it is added.
        return argument.Name == "release" && entry.Has("half_life_h") ? UnixSeconds(atSeconds) : argument.Default ?? 0;
    }

    private double? Parse(Cell cell, ArgumentSpec argument) => argument.Kind switch
    {
        ArgumentKind.Time => Time(cell, argument),
        ArgumentKind.Address => names.Satellite(cell) is { } member ? named.Plan.Satellites[member].Address : null,
        ArgumentKind.Task when !IsNumber(cell) || names.FindTask(cell.Text) is not null => names.Task(cell),
        ArgumentKind.Sensor when !IsNumber(cell) || names.FindSensor(cell.Text) is not null => names.Sensor(cell),
        ArgumentKind.Number when argument.Name == "lat_deg" => Reader.Latitude(cell),
        ArgumentKind.Number when argument.Name == "lon_deg" => Reader.Longitude(cell),
        ArgumentKind.Number or ArgumentKind.PreciseNumber => Reader.Number(cell, new(argument.Low, argument.High)),
        _ => Reader.Whole(cell, (long)argument.Low, (long)argument.High),
    };

    private double? Time(Cell cell, ArgumentSpec argument)
    {
        if (Reader.SecondsFrom(context.Start, cell) is not { } seconds)
        {
            return null;
        }

        if (!argument.Allows(UnixSeconds(seconds)))
        {
            context.Problems.Error(cell, $"{cell.Quoted} is outside the years 1970 to 2199");
        }

        return UnixSeconds(seconds);
    }

    private double UnixSeconds(double seconds) => (context.Header.StartUnixMilliseconds / 1000.0) + seconds;
}
