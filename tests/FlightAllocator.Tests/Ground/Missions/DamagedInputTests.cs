using System.Text;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Tests.Ground.Missions.Sample;

namespace FlightAllocator.Tests.Ground.Missions;

/// <summary>However a file is damaged, the result is a valid plan or an error with its place: never a crash, nor the validator's bare verdict.</summary>
internal sealed class DamagedInputTests
{
    private const int Trials = 1500;

    private static readonly string[] Splinters =
        ["\"", "'", ",", ";", ":", ": ", "\n", "\t", " ", "-", ".", "[", "]", "{", "}", "<", "&", "*", "#", "!", "%", "\\", "0", "9", "e", "e99", "°", "٣", "\0", "~", "? "];

    [TestCase(true, "name,lat,lon,value,release,deadline\nEtna,37°45'N,14.99,\"1,500.5\",28/04/2026 1:00 AM,2026-04-28T09:00:00+02:00\nb,1,2,3,+1h,2026-118T05:00\n")]
    [TestCase(true, "{\"features\": [{\"id\": 1, \"properties\": {\"name\": \"\\ud83d\\ude00\"}, \"geometry\": {\"type\": \"MultiPoint\", \"coordinates\": [[1, 2, 3]]}}]}")]
    [TestCase(false, "T\n1 90001U 26001A   26117.50000000  .00001000  00000+0  12345-3 0  999\n2 90001  97.5000 120.2500 0012000  80.1250 280.5000 15.10000000  123\n")]
    [TestCase(false, "EPOCH = 2026-117T12:00:00\nMEAN_MOTION = 15 [rev/day]\nECCENTRICITY = .001\nINCLINATION = 9\nRA_OF_ASC_NODE = 1\nARG_OF_PERICENTER = 8\nMEAN_ANOMALY = 2\nBSTAR = 0")]
    [TestCase(false, "<?xml version='1.0'?><omm><segment><EPOCH>2026-04-27</EPOCH><MEAN_MOTION units='rev/day'>15</MEAN_MOTION></segment></omm>")]
    public void ADataFile(bool holdsTargets, string text) => Survives(text, damaged => holdsTargets ? Targets(damaged) : Orbits(damaged));

    [TestCase("examples/mission.yaml")]
    [TestCase("tests/cases/tie.yaml")]
    public void AMission(string file) => Survives(
        File.ReadAllText(TestFiles.InRepository(file)),
        damaged => MissionLoader.Load("mission.yaml", name => Encoding.UTF8.GetBytes(name == "mission.yaml" ? damaged : "kind,lat,lon\nport,1,2\n")));

    private static void Survives(string text, Func<string, Mission> load)
    {
        var random = new Random(6);
        for (int trial = 0; trial < Trials; trial++)
        {
            string damaged = text;
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(damaged.Length);
                damaged = damaged[..at] + Splinters[random.Next(Splinters.Length)] + damaged[Math.Min(damaged.Length, at + random.Next(3))..];
            }

            Assert.That(Outcome(() => load(damaged)), Does.Match(@"^(built|mission\.yaml: (?!the plan cannot be flown)|.*, line \d)"), damaged);
        }
    }

    private static string Outcome(Func<Mission> load)
    {
        try
        {
            load();
            return "built";
        }
        catch (BadInputException refusal)
        {
            return refusal.Problems[0];
        }
        catch (Exception crash)
        {
            return $"crashed: {crash.GetType()} {crash.StackTrace}";
        }
    }
}
