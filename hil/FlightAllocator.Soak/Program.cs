using FlightAllocator.Bench.Cluster;
using FlightAllocator.Soak;

int minutes = 20;
if (!OperatingSystem.IsLinux() || args.Length is not (1 or 2) || !File.Exists(args[0]) || (args is [_, var given] && !int.TryParse(given, out minutes)) || minutes < 2)
{
    Console.Error.WriteLine("Usage, on Linux: dotnet run --project hil/FlightAllocator.Soak -- PATH_OF_FLIGHTALLOCD [MINUTES, at least 2]");
    return 2;
}

DirectoryInfo folder = Directory.CreateTempSubdirectory("flightalloc-soak-");
try
{
    return new SoakRun(Path.GetFullPath(args[0]), minutes, folder.FullName).Run().Print() ? 0 : 1;
}
catch (Exception failure) when (failure is BenchException or IOException)
{
    Console.Error.WriteLine(failure.Message);
    return 1;
}
finally
{
    folder.Delete(recursive: true);
}
