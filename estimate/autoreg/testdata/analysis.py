"""Writes analysis.json: a simulated VAR(2), and what statsmodels 0.13.5 makes of it."""
import json

import numpy as np
from statsmodels.tsa.api import VAR

rng = np.random.default_rng(10)
y = rng.normal(size=(90, 3)) @ np.array([[1, 0.5, 0.2], [0, 1, -0.4], [0, 0, 2]])
for t in range(2, len(y)):
    y[t] += np.array([[0.5, 0.2, 0], [0, 0.4, 0], [0.3, -0.3, 0.6]]) @ y[t - 1] - 0.2 * y[t - 2]
y = y.round(2)
fit = VAR(y).fit(2)
irf = fit.irf(4)
granger = []
for v in range(3):
    rest = [i for i in range(3) if i != v]
    granger += [fit.test_causality(rest, v, kind="wald").test_statistic, fit.test_causality(v, rest, kind="wald").test_statistic]


def by_shock(a):
    return a.transpose(2, 1, 0).reshape(9, 5).round(10).tolist()


def sign(i, j, lag):
    e = fit.resid / fit.resid.std(axis=0)
    z = e[lag:, i] @ e[: len(e) - lag, j] / np.sqrt(len(e))
    return "+" if z > 2 else "-" if z < -2 else "."


with open("analysis.json", "w") as out:
    json.dump({
        "y": y.T.tolist(),
        "moduli": sorted(1 / abs(fit.roots), reverse=True),
        "granger": granger,
        "portmanteau": [fit.test_whiteness(h, adjusted=True).pvalue for h in range(3, 11)],
        "responses": by_shock(irf.orth_irfs),
        "errors": by_shock(irf.stderr(orth=True)),
        "signs": [[" ".join(sign(i, j, lag) for j in range(3)) for lag in range(11)] for i in range(3)],
        "early": VAR(y[:61]).fit(2).coefs[0, 0, 1],
        "late": VAR(y[29:]).fit(2).coefs[0, 0, 1],
    }, out)
    out.write("\n")
