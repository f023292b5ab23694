using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Simulate;

/// <summary>A scenario file, read against its plan. What is wrong is noted in <see cref="Reader"/>. See docs/flights.md.</summary>
internal sealed class ScenarioFile
{
    private static readonly string[] Keys = ["lead_s", "radio", "alerts", "clouds", "commands", "failures"];

    private readonly MissionContext _context;
    private readonly ScenarioNames _names;

    /// <exception cref="BadInputException">The file cannot be read at all.</exception>
    public ScenarioFile(string path, NamedPlan named)
    {
        _context = new MissionContext(path, InputFile.ReadBytes) { Header = named.Plan.Header, HasTimes = true };
        _names = new ScenarioNames(named, Reader);
        Root = _context.Problems.Attempt(() => UnreadableFileException.WithinMemory(path, () => Open(path))) ?? throw _context.Problems.ToException();
        Root.AllowOnly(Keys);

        // The alerts come first, since the rest may name them.
        var alerts = new ScenarioAlerts(_context, _names);
        var commands = new ScenarioCommands(named, _context, _names);
        Scenario = new Scenario
        {
            Alerts = [.. Root.Children("alerts").Select(entry => ReadAlert(entry, alerts))],
            Clouds = [.. Root.Children("clouds").Select(ReadCloud)],
            Commands = [.. Root.Children("commands").Select(entry => ReadCommand(entry, commands)).OfType<TimedCommand>()],
            Failures = [.. Root.Children("failures").Select(ReadFailure)],
        };
    }

    public Section Root { get; }

    public CellReader Reader => _context.Reader;

    /// <summary>Sound only if no problem has been noted.</summary>
    public Scenario Scenario { get; }

    /// <summary>The plan's, then the alerts'.</summary>
    public IReadOnlyList<string> TaskNames => _names.TaskNames;

    private Section Open(string path)
    {
        SourceText source = _context.Open(path).Decode();
        _context.Problems.Advice = new(inJson: Node.IsJson(source));
        Section root = Section.Root(source, _context.Problems, "a scenario", "'alerts' and 'clouds'");
        return root.Has("satellites") && root.Has("targets") ? throw new UnreadableFileException(new(path), "this is a mission, not a scenario") : root;
    }

    private Alert ReadAlert(Section entry, ScenarioAlerts alerts)
    {
        ScenarioAlerts.CheckKeys(entry);
        return alerts.Read(entry, When(entry), Who(entry));
    }

    private TimedCommand? ReadCommand(Section entry, ScenarioCommands commands) =>
        commands.FindCommand(entry) is { } spec ? commands.Read(entry, spec, When(entry), Who(entry)) : null;

    private Cloud ReadCloud(Section entry)
    {
        entry.AllowOnly(["task", "start", "end"]);
        int task = _names.Task(entry.Required("task")) ?? 0;
        double start = Seconds(entry.Required("start")) ?? double.NegativeInfinity;
        return new Cloud(task, start, EndOf(entry.Required("end"), start, "start"));
    }

    private PowerFailure ReadFailure(Section entry)
    {
        entry.AllowOnly(["at", "satellite", "until"]);
        double at = When(entry);
        return new PowerFailure(at, Who(entry), EndOf(entry["until"], at, "at"));
    }

    private int Who(Section entry) => _names.Satellite(entry.Required("satellite")) ?? 0;

    private double When(Section entry)
    {
        Cell? at = entry.Required("at");
        double seconds = Seconds(at) ?? double.NegativeInfinity;
        if (at is Cell late && seconds >= _context.Header.DurationSeconds)
        {
            _context.Problems.Warn(late, $"{late.Quoted} is not before the plan's end, so this never happens");
        }

        return seconds;
    }

    private double EndOf(Cell? cell, double startSeconds, string startKey)
    {
        double seconds = Seconds(cell) ?? double.PositiveInfinity;
        if (cell is Cell end && seconds < startSeconds)
        {
            _context.Problems.Error(end, $"{end.Quoted} is before '{startKey}'; times count from the plan's start");
        }

        return seconds;
    }

    private double? Seconds(Cell? cell)
    {
        // A longer number may be a date in digits, or a Unix time.
        if (cell is Cell { Text.Length: < 8 } bare && NumberText.Parse(bare.Text, DecimalMarks.Point) is not null)
        {
            _context.Problems.Error(bare, $"{bare.Quoted} has no unit; write a time from the plan's start, such as {bare.Text}s or 90min, or one like 2026-04-28T06:30:00Z");
            return null;
        }

        return Reader.SecondsFrom(_context.Start, cell);
    }
}
