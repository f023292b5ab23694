using System.Text;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>
/// Joins a letter and its accent, which macOS often stores apart, so that names that look alike are alike.
/// It covers the European alphabets. <see cref="string.Normalize()"/> needs ICU, which this program runs without.
/// </summary>
internal static class Accents
{
    private static readonly Dictionary<char, (string Bare, string Accented)> Letters = new()
    {
        ['\u0300'] = ("AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
        ['\u0301'] = ("ACEILNORSUYZaceilnorsuyz", "ÁĆÉÍĹŃÓŔŚÚÝŹáćéíĺńóŕśúýź"),
        ['\u0302'] = ("ACEGHIJOSUWYaceghijosuwy", "ÂĈÊĜĤÎĴÔŜÛŴŶâĉêĝĥîĵôŝûŵŷ"),
        ['\u0303'] = ("AINOUainou", "ÃĨÑÕŨãĩñõũ"),
        ['\u0304'] = ("AEIOUaeiou", "ĀĒĪŌŪāēīōū"),
        ['\u0306'] = ("AEGIOUaegiouИи", "ĂĔĞĬŎŬăĕğĭŏŭЙй"),
        ['\u0307'] = ("CEGIZcegz", "ĊĖĠİŻċėġż"),
        ['\u0308'] = ("AEIOUYaeiouyЕе", "ÄËÏÖÜŸäëïöüÿЁё"),
        ['\u030a'] = ("AUau", "ÅŮåů"),
        ['\u030b'] = ("OUou", "ŐŰőű"),
        ['\u030c'] = ("CDELNRSTZcdelnrstz", "ČĎĚĽŇŘŠŤŽčďěľňřšťž"),
        ['\u0326'] = ("STst", "ȘȚșț"),
        ['\u0327'] = ("CGKLNRSTcgklnrst", "ÇĢĶĻŅŖŞŢçģķļņŗşţ"),
        ['\u0328'] = ("AEIUaeiu", "ĄĘĮŲąęįų"),
    };

    public static string Compose(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange('\u0300', '\u0328'))
        {
            return text;
        }

        var composed = new StringBuilder(text.Length);
        foreach (char next in text)
        {
            if (composed.Length > 0 && Letters.TryGetValue(next, out (string Bare, string Accented) letters)
                && letters.Bare.IndexOf(composed[^1], StringComparison.Ordinal) is int index and >= 0)
            {
                composed[^1] = letters.Accented[index];
            }
            else
            {
                composed.Append(next);
            }
        }

        return composed.ToString();
    }
}
