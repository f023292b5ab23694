namespace FlightAllocator.Core.Orbits;

/// <summary>What the atmosphere has done to the mean elements since their epoch. Angles are in radians.</summary>
/// <param name="RootAxisScale">The square root of the share of the semi-major axis that is left.</param>
/// <param name="EccentricityLoss">To be taken from the eccentricity.</param>
/// <param name="PerigeeLag">To be taken from the argument of perigee and added to the mean anomaly.</param>
/// <param name="AnomalyGain">How far the satellite has run ahead in its lower orbit.</param>
/// <param name="NodeShift">To be added to the ascending node.</param>
internal readonly record struct DragEffect(double RootAxisScale, double EccentricityLoss, double PerigeeLag, double AnomalyGain, double NodeShift);

/// <summary>SGP4's power-law atmosphere. C1 to C5, D2 to D4, ξ and η are the symbols of Spacetrack Report No. 3.</summary>
internal readonly struct Sgp4Drag
{
    /// <summary>With a lower perigee the theory drops its higher-order terms.</summary>
    private const double FullTheoryPerigeeKm = 220;

    /// <summary>Terms that divide by the eccentricity are dropped below this.</summary>
    private const double NearlyCircular = 1e-4;

    private readonly double _c1;
    private readonly double _d2;
    private readonly double _d3;
    private readonly double _d4;
    private readonly double _eta;
    private readonly double _eccentricityRate;
    private readonly double _eccentricitySwing;
    private readonly double _perigeeLagRate;
    private readonly double _perigeeLagSwing;
    private readonly double _nodeAcceleration;
    private readonly double _epochDensityCube;
    private readonly double _epochAnomalySine;
    private readonly (double Square, double Cube, double Fourth, double Fifth) _anomalyGain;

    public Sgp4Drag(in MeanElements elements, double motion, double axis)
    {
        double e = elements.Eccentricity;
        double betaSquared = 1 - (e * e);
        double perigee = double.DegreesToRadians(elements.PerigeeArgumentDegrees);
        (double sinI, double cosI) = Math.SinCos(double.DegreesToRadians(elements.InclinationDegrees));
        double polarTerm = (3 * cosI * cosI) - 1;

        double perigeeKm = ((axis * (1 - e)) - 1) * Wgs72.RadiusKm;
        double floorKm = Math.Clamp(perigeeKm - 78, 20, 78);
        double floor = 1 + (floorKm / Wgs72.RadiusKm);
        double xi = 1 / (axis - floor);
        double eta = _eta = axis * e * xi;
        double eta2 = eta * eta;
        double eEta = e * eta;
        double psiSquared = Math.Abs(1 - eta2);
        double density = elements.Drag * Math.Pow((120 - floorKm) / Wgs72.RadiusKm * xi, 4);
        double meanDensity = density / Math.Pow(psiSquared, 3.5);
        double oblateness = Wgs72.J2 * xi / psiSquared;

        double c1 = _c1 = meanDensity * motion
            * ((axis * (1 + (1.5 * eta2) + (eEta * (4 + eta2)))) + (0.375 * oblateness * polarTerm * (8 + (3 * eta2 * (8 + eta2)))));
        double c4Oblate = (-3 * polarTerm * (1 - (2 * eEta) + (eta2 * (1.5 - (0.5 * eEta)))))
            + (0.75 * sinI * sinI * ((2 * eta2) - (eEta * (1 + eta2))) * Math.Cos(2 * perigee));
        _eccentricityRate = 2 * motion * meanDensity * axis * betaSquared
            * ((eta * (2 + (0.5 * eta2))) + (e * (0.5 + (2 * eta2))) - (oblateness / axis * c4Oblate));
        _nodeAcceleration = -5.25 * Wgs72.J2 * motion * cosI * c1 / (axis * axis * betaSquared);
        _anomalyGain.Square = motion * 1.5 * c1;
        if (perigeeKm < FullTheoryPerigeeKm)
        {
            return;
        }

        (_epochAnomalySine, double epochAnomalyCosine) = Math.SinCos(double.DegreesToRadians(elements.MeanAnomalyDegrees));
        _epochDensityCube = Cube(1 + (eta * epochAnomalyCosine));
        _eccentricitySwing = 2 * meanDensity * axis * betaSquared * (1 + (2.75 * (eta2 + eEta)) + (eEta * eta2));
        if (e > NearlyCircular)
        {
            _perigeeLagRate = -2 * density * xi * Wgs72.J3OverJ2 * motion * sinI / e * Math.Cos(perigee);
            _perigeeLagSwing = -2.0 / 3 * density / eEta;
        }

        _d2 = 4 * axis * xi * c1 * c1;
        _d3 = 4.0 / 3 * axis * xi * xi * ((17 * axis) + floor) * Cube(c1);
        _d4 = 2.0 / 3 * axis * axis * Cube(xi * c1) * ((221 * axis) + (31 * floor)) * c1;
        _anomalyGain.Cube = motion * (_d2 + (2 * c1 * c1));
        _anomalyGain.Fourth = motion * ((3 * _d3) + (12 * c1 * _d2) + (10 * Cube(c1))) / 4;
        _anomalyGain.Fifth = motion * ((3 * _d4) + (12 * c1 * _d3) + (6 * _d2 * _d2) + (15 * c1 * c1 * ((2 * _d2) + (c1 * c1)))) / 5;
    }

    /// <summary>The effect after t minutes, given the mean anomaly that gravity alone would give.</summary>
    public DragEffect After(double t, double meanAnomaly)
    {
        double lag = (_perigeeLagRate * t) + (_perigeeLagSwing * (Cube(1 + (_eta * Math.Cos(meanAnomaly))) - _epochDensityCube));
        return new(
            RootAxisScale: 1 - (t * (_c1 + (t * (_d2 + (t * (_d3 + (t * _d4))))))),
            EccentricityLoss: (_eccentricityRate * t) + (_eccentricitySwing * (Math.Sin(meanAnomaly + lag) - _epochAnomalySine)),
            PerigeeLag: lag,
            AnomalyGain: t * t * (_anomalyGain.Square + (t * (_anomalyGain.Cube + (t * (_anomalyGain.Fourth + (t * _anomalyGain.Fifth)))))),
            NodeShift: _nodeAcceleration * t * t);
    }

    private static double Cube(double x) => x * x * x;
}
