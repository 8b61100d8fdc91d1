"""Writes golden.json with statsmodels 0.13.5: /usr/bin/python3 golden.py"""
import json

import numpy as np
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

rng = np.random.default_rng(7)
T = np.array([[0.5, 0.3, 0, 0], [1, 0, 0, 0], [0, 0, 1, 1], [0, 0, 0, 1.0]])
Q = np.diag([1, 0, 0.4, 0.05])
cases = []
for diffuse in ([], [2, 3]):
    m = 2 + len(diffuse)
    Z = rng.normal(size=(5, m)).round(2)
    Z[:, 3:] = 0
    h = np.array([0.5, 1.2, 0.3, 0.8, 0])
    y = (2 * rng.normal(size=(14, 5))).round(2)
    y[rng.random(y.shape) < 0.2] = np.nan
    y[6] = np.nan
    k = KalmanSmoother(5, m, tolerance=0)
    k.bind(y.copy())
    k["design"], k["obs_cov"], k["transition"] = Z, np.diag(h), T[:m, :m]
    k["selection"], k["state_cov"] = np.eye(m), Q[:m, :m]
    start = Initialization(m)
    start.set((0, 2), "stationary")
    if diffuse:
        start.set((2, 4), "diffuse")
    k.initialize(start)
    r = k.smooth()
    cases.append({
        "Z": Z.tolist(), "H": h.tolist(), "T": T[:m, :m].tolist(), "Q": Q[:m, :m].tolist(), "Diffuse": diffuse,
        "Y": [[None if np.isnan(v) else v for v in row] for row in y],
        "LogLik": r.llf_obs.sum(), "Means": r.smoothed_state.T.tolist(),
        "Filtered": r.filtered_state[:, 8].tolist(), "Cov": r.smoothed_state_cov[:, :, 8].tolist(),
    })
with open("golden.json", "w") as f:
    f.write("[\n" + ",\n".join(json.dumps(c) for c in cases) + "\n]\n")
