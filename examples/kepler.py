"""Kepler's equation around an orbit like that of Halley's comet. The system is read and compiled once."""

import numpy as np

import ogcore as og

kepler = og.System("E - e*sin(E) = M", {"E": (-1, 7)}, parameters={"e": "0.967", "M": 0})

anomalies = {}
for mean_anomaly in np.linspace(0, 2 * np.pi, 13):
    result = og.solve(kepler.at(M=mean_anomaly))
    assert result.complete and len(result.undecided) == 0
    ((bounds,),) = result.solutions  # the only root
    anomalies[mean_anomaly] = og.Interval(*bounds)
    print(f"M = {mean_anomaly:.4f}: E in {anomalies[mean_anomaly]:.10}")
