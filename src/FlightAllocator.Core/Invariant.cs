using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace FlightAllocator.Core;

/// <summary>Checks our own logic, in every build. Outside input is counted and refused instead.</summary>
internal static class Invariant
{
    public static void Require([DoesNotReturnIf(false)] bool condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        if (!condition)
        {
            Fail(text);
        }
    }

    [DoesNotReturn]
    private static void Fail(string text) => throw new InvalidOperationException($"Broken invariant: {text}");
}
