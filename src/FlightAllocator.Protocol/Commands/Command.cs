namespace FlightAllocator.Protocol.Commands;

/// <summary>The first field of a command. Its arguments follow.</summary>
internal enum Opcode
{
    NoOp = 0,
    ReadReport = 1,
    OfferPlan = 2,
}

/// <summary>The first field of an answer. An answer carries its command's counter, which ties the two together.</summary>
internal enum Outcome
{
    Accepted = 0,

    /// <summary>Followed by the highest counter used so far. The command was not run.</summary>
    StaleCounter = 1,
    UnknownCommand = 2,
    BadArguments = 3,
}
