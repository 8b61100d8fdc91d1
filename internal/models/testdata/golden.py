"""Writes golden.json: simulated, ragged inputs and statsmodels' results on them.

Run with Debian's python3-statsmodels:  /usr/bin/python3 golden.py > golden.json
"""
import json

import numpy as np
import statsmodels
import statsmodels.api as sm
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import AutoReg, ar_select_order

STEPS = 3
random = np.random.RandomState(7)
y = np.zeros((64, 2))
for t in range(2, 64):
    y[t] = [1, -2] + np.array([[0.5, 0.2], [-0.3, 0.4]]) @ y[t - 1] - 0.45 * y[t - 2] + random.normal(size=2) @ [[1, 0.5], [0, 2]]
y = y.round(3)
a, b = y[:62, 0], y[4:, 1]  # b starts four periods after a, and ends two after it


def alone(fit):
    parts = [fit(x) for x in (a, b)]
    return {"mean": [v for p in parts for v in p[0]], "sd": [v for p in parts for v in p[1]], "loglik": sum(p[2] for p in parts)}


def walk(x):
    fit = sm.tsa.SARIMAX(x, order=(0, 1, 0), use_exact_diffuse=True).filter([np.mean(np.diff(x) ** 2)])
    forecast = fit.get_forecast(STEPS)
    return forecast.predicted_mean, forecast.se_mean, fit.llf_obs[1:].sum()


def polynomial(terms):
    def fit(x):
        time = np.vander(np.arange(1, len(x) + STEPS + 1), terms, increasing=True)
        ols = sm.OLS(x, time[: len(x)]).fit()
        return ols.predict(time[len(x):]), [ols.scale ** 0.5] * STEPS, ols.llf
    return fit


def ar(lags, window=0):
    def fit(x):
        x = x[-window:]
        order = lags if isinstance(lags, int) else len(ar_select_order(x, 8, ic=lags, old_names=False).ar_lags or [])
        model = AutoReg(x, order, old_names=False).fit()
        forecast = model.get_prediction(len(x), len(x) + STEPS - 1)
        unbiased = (model.nobs / (model.nobs - order - 1)) ** 0.5  # AutoReg divides by nobs
        return forecast.predicted_mean, forecast.se_mean * unbiased, model.llf
    return fit


def var(lags, window=0):
    common = y[4:62][-window:]
    order = lags if isinstance(lags, int) else getattr(VAR(common).select_order(8), lags)
    model = VAR(common).fit(order)
    mean, sd = model.forecast(common, STEPS + 2), np.sqrt(np.diagonal(model.mse(STEPS + 2), axis1=1, axis2=2))
    return {"mean": [*mean[:STEPS, 0], *mean[2:, 1]], "sd": [*sd[:STEPS, 0], *sd[2:, 1]], "loglik": model.llf}


cases = [
    ("rw", {}, alone(walk)),
    ("mean", {}, alone(polynomial(1))),
    ("trend", {}, alone(polynomial(2))),
    ("trend", {"window": 12}, alone(lambda x: polynomial(2)(x[-12:]))),
    ("ar", {"lags": 0}, alone(polynomial(1))),
    ("ar", {"lags": 3}, alone(ar(3))),
    ("ar", {"lags": 2, "window": 20}, alone(ar(2, 20))),
    ("ar", {"lags": "aic"}, alone(ar("aic"))),
    ("ar", {"lags": "bic"}, alone(ar("bic"))),
    ("var", {"lags": 1}, var(1)),
    ("var", {"lags": 3, "window": 30}, var(3, 30)),
    ("var", {"lags": "aic"}, var("aic")),
    ("var", {"lags": "hq"}, var("hqic")),
]
print('{"statsmodels": "%s",\n"a": %s,\n"b": %s,\n"cases": [' % (statsmodels.__version__, a.tolist(), b.tolist()))
print(",\n".join(json.dumps({"kind": kind, "options": options, **result}) for kind, options, result in cases))
print("]}")
