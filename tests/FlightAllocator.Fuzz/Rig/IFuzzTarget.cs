namespace FlightAllocator.Fuzz.Rig;

internal interface IFuzzTarget
{
    /// <summary>Sound inputs to start from, made by the product itself.</summary>
    IEnumerable<byte[]> Seeds();

    /// <summary>Any exception is a finding.</summary>
    void Run(byte[] input);
}
