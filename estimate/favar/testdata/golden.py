"""Writes golden.json: simulated data, and each two-step FAVAR on them by statsmodels and numpy.

Run with statsmodels 0.13.5: python3 golden.py > golden.json
"""
import json

import numpy as np
import statsmodels.api as sm
from statsmodels.multivariate.cancorr import CanCorr
from statsmodels.tsa.api import VAR
from statsmodels.tsa.tsatools import lagmat

T, N, STEPS = 80, 18, 4

rng = np.random.default_rng(369)
state = np.zeros((T + 20, 5))
A = 0.5 * np.eye(5) + 0.12 * rng.standard_normal((5, 5))
A[3, :3] = [0.7, -0.5, 0.4]
for t in range(1, len(state)):
    state[t] = A @ state[t - 1] + rng.standard_normal(5)
state = state[20:]
Y = np.round(state[:, 3:] * [20, 0.5] + [300, 2], 2)
X = state @ rng.standard_normal((5, N)) + rng.standard_normal((T, N))
X[:, 7] = X[:, 2] + 0.1 * rng.standard_normal(T)  # a near-duplicate
X = np.round(X * rng.uniform(1, 10, N), 2)


def causes(x, y, lags=4):
    """The Toda-Yamamoto p-value."""
    design = sm.add_constant(np.hstack([lagmat(v, lags + 1, trim="both") for v in (x, y)]))
    fit = sm.OLS(y[lags + 1:], design).fit()
    return float(fit.wald_test(np.eye(design.shape[1])[1:1 + lags], use_f=False, scalar=True).pvalue)


def case(method, factors, lags, components=None, candidates=None, align="lags", select=1, duplicates=0.9):
    Z = X[:, [i for i in range(N) if causes(X[:, i], Y[:, 0]) < select]]
    Z = (Z - Z.mean(0)) / Z.std(0)
    if method == "cavar":
        W = Y
        for z in Z.T:
            if np.abs(np.corrcoef(z, W.T)[0, 1:]).max() <= duplicates:
                W = np.column_stack([W, z])
        F = W[:, Y.shape[1]:]
    else:
        C = sm.add_constant(Y)
        F = np.linalg.svd(Z - C @ np.linalg.lstsq(C, Z, rcond=None)[0], full_matrices=False)[0]
    correlations = []
    if method == "pca":
        F = F[:, [c - 1 for c in components or range(1, factors + 1)]]
    else:
        F = F[:, :candidates]
        shifted = lagmat(Y[:, 0], factors - 1, trim="both", original="in")
        rows = F[factors - 1:] if align == "lags" else F[:len(shifted)]
        if factors == 1:  # which CanCorr does not take, and is a regression
            fit = sm.OLS(shifted, sm.add_constant(rows)).fit()
            F, correlations = F @ fit.params[1:, None], [fit.rsquared ** 0.5]
        else:
            fit = CanCorr(shifted, rows)
            F, correlations = F @ fit.x_cancoef, list(fit.cancorr)
    S = np.hstack([F / F.std(0, ddof=1), Y])
    var = VAR(S).fit(lags)
    irf = var.irf(STEPS).orth_irfs  # by step, response and shock
    loadings = sm.OLS(X[:, -1], sm.add_constant(S)).fit().params[1:]
    return {
        "selected": Z.shape[1], "correlations": correlations, "loglik": var.llf,
        "mean": list(var.forecast(S[-lags:], STEPS)[:, factors:].T.ravel()),
        "sd": list(np.sqrt(np.diagonal(var.forecast_cov(STEPS), axis1=1, axis2=2))[:, factors:].T.ravel()),
        "response": list(irf[:, -1, factors]),  # of the second variable to the first
        "member": list(irf[:, :, -1] @ loadings),  # of the last member to the second variable
    }


options = [
    dict(method="pca", factors=3, lags=2),
    dict(method="pca", factors=3, lags=1, components=[1, 3, 12]),
    dict(method="pca", factors=2, lags=4, select=0.05),
    dict(method="canonical", factors=3, lags=2, candidates=10),
    dict(method="canonical", factors=4, lags=1, candidates=8, align="leads"),
    dict(method="canonical", factors=2, lags=2, candidates=30, align="leads", select=0.1),
    dict(method="cavar", factors=1, lags=2),
    dict(method="cavar", factors=2, lags=3, select=0.1, align="leads", duplicates=0.8),
]
print(json.dumps({"variables": Y.T.tolist(), "panel": X.T.tolist(), "cases": [dict(options=o, **case(**o)) for o in options]}, separators=(",", ":")))
