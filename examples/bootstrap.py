"""An AR(1) for each variable, whose paths are drawn by resampling its residuals.

    [models.bootstrap]
    kind = "command"
    command = ["python3", "bootstrap.py"]

It needs Python 3.10 and no package.
"""

import csv
import itertools
import os
import random
import statistics
import sys

DRAWS = 500

random.seed(int(os.environ["VINDIMA_SEED"]))  # so that an audit gets the same paths
out = csv.writer(sys.stdout)
out.writerow(["variable", "period", "draw", "forecast"])

for variable, group in itertools.groupby(csv.DictReader(sys.stdin), key=lambda row: row["variable"]):
    rows = list(group)
    ahead = [row["period"] for row in rows if row["step"] != "0"]
    past = [row["value"] for row in rows if row["step"] == "0"]
    pairs = [(float(x), float(y)) for x, y in zip(past, past[1:]) if x and y]  # a gap is empty
    slope, intercept = statistics.linear_regression(*zip(*pairs))
    residuals = [y - intercept - slope * x for x, y in pairs]
    print(f"{variable}: slope {slope:.3f} from {len(pairs)} periods", file=sys.stderr)
    for draw in range(DRAWS):
        value = float(past[-1])
        for period in ahead:
            value = intercept + slope * value + random.choice(residuals)
            out.writerow([variable, period, draw, value])
