using FlightAllocator.Fuzz.Rig;
using FlightAllocator.Fuzz.Targets;
using SharpFuzz;

namespace FlightAllocator.Fuzz;

internal static class Program
{
    private const string Usage = "usage: instrument FOLDER | seeds TARGET FOLDER | run TARGET | replay TARGET FILE...; tests/fuzz.sh runs the first three";

    private static int Main(string[] arguments)
    {
        switch (arguments)
        {
            case ["instrument", var folder]:
                Coverage.Instrument(folder);
                return 0;
            case ["seeds", var name, var folder] when FuzzTargets.Find(name) is { } target:
                WriteSeeds(target, folder);
                return 0;
            case ["run", var name] when FuzzTargets.Find(name) is { } target:
                Fuzzer.Run(input => Coverage.Fuzz(target, ReadAll(input)));
                return 0;
            case ["replay", var name, .. var files] when FuzzTargets.Find(name) is { } target:
                string[] failing = Array.FindAll(files, file => !Passes(target, file));
                return failing.Length == 0 ? 0 : 1;
            default:
                Console.Error.WriteLine($"{Usage}. The targets are {string.Join(", ", FuzzTargets.Names)}.");
                return 2;
        }
    }

    private static byte[] ReadAll(Stream input)
    {
        using var bytes = new MemoryStream();
        input.CopyTo(bytes);
        return bytes.ToArray();
    }

    private static void WriteSeeds(IFuzzTarget target, string folder)
    {
        Directory.CreateDirectory(folder);
        foreach ((int number, byte[] seed) in target.Seeds().Index())
        {
            File.WriteAllBytes(Path.Combine(folder, $"seed-{number:000}"), seed);
        }
    }

    private static bool Passes(IFuzzTarget target, string file)
    {
        try
        {
            target.Run(File.ReadAllBytes(file));
            return true;
        }
        catch (Exception fault)
        {
            Console.WriteLine($"{file}: {fault}");
            return false;
        }
    }
}
