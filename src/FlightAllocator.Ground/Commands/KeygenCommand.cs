using System.CommandLine;
using System.Text;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Commands;

internal static class KeygenCommand
{
    public static Command Create(Terminal terminal)
    {
        var output = new Option<string>("--output", "-o") { Description = "The key file to write, for its owner's eyes only. By default, standard output.", HelpName = "FILE" };
        var command = new Command("keygen", "Make a new cluster key and ground key.") { output };
        command.SetAction(parsed =>
        {
            string text = KeyFile.Format(KeyOptions.Generate());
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
            terminal.Note($"Wrote {path}. Give it to every node as its key_file, and to flightalloc as --keys.");
        });
        return command;
    }
}
