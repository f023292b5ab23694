using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Commands;

internal static class KeygenCommand
{
    public static Command Create(Terminal terminal)
    {
        var output = new Option<string>("--output", "-o") { Description = "The key file to write, for its owner's eyes only. By default, standard output.", HelpName = "FILE" };
        Option<int> payloadOf = NumberOption.Of<int>("--payload-of", "Instead, make a key for the payload computer of the satellite with this address.", 0, PlanValidator.MaxAddress);
        var command = new Command("keygen", "Make a new cluster key and ground key, or a payload's key.") { output, payloadOf };
        command.SetAction(parsed =>
        {
            int? satellite = parsed.Given(payloadOf);
            string text = satellite is { } address ? KeyFile.Format(new PayloadKey(address, RandomNumberGenerator.GetBytes(KeyRing.KeyBytes))) : KeyFile.Format(KeyOptions.Generate());
            if (parsed.GetValue(output) is not { } path)
            {
                terminal.Out.Write(text);
                return;
            }

            if (File.Exists(path) && new FileInfo(path).Length > 0)
            {
                throw new BadInputException($"'{path}' exists; a key that is overwritten cannot be had back, so move it away first");
            }

            OutputFile.Write(path, Encoding.UTF8.GetBytes(text), secret: true);
            terminal.Note(satellite is null
                ? $"Wrote {path}. Give it to every node as its key_file, and to flightalloc as --keys."
                : $"Wrote {path}. Give it to node {satellite} as its payload.key_file, and to that node's payload computer.");
        });
        return command;
    }
}
