"""Records LightGBM's holdout error under each loss. Usage: python3 losses-peer.py TABLES_FOLDER > losses.expected.json

The features are each table's columns of numbers. Huber's delta is a quarter of the target's standard deviation.
"""
import json
import sys

import lightgbm
import numpy as np
import pandas as pd
from sklearn import metrics

TARGETS = {"bike": "cnt", "kc_house": "price", "loan_rate": "interest_rate"}
PARAMS = {"numIterations": 200, "maxDepth": 6, "learningRate": 0.1, "minInstancesPerNode": 20, "maxBins": 255}


def losses(delta):
    """For each of our parameter sets: LightGBM's, and the error."""

    def huber(actual, predicted):
        size = np.abs(actual - predicted)
        return np.where(size <= delta, size**2 / 2, delta * (size - delta / 2)).mean()

    return [
        ({"lossType": "absolute"}, {"objective": "l1"}, metrics.mean_absolute_error),
        ({"lossType": "huber", "huberDelta": delta}, {"objective": "huber", "alpha": delta}, huber),
        (
            {"lossType": "quantile", "quantile": 0.9},
            {"objective": "quantile", "alpha": 0.9},
            lambda actual, predicted: metrics.mean_pinball_loss(actual, predicted, alpha=0.9),
        ),
        ({"lossType": "poisson"}, {"objective": "poisson"}, metrics.mean_poisson_deviance),
        (
            {"lossType": "tweedie", "tweediePower": 1.5},
            {"objective": "tweedie", "tweedie_variance_power": 1.5},
            lambda actual, predicted: metrics.mean_tweedie_deviance(actual, predicted, power=1.5),
        ),
    ]


tables = []
for table, target in TARGETS.items():
    rows = pd.read_parquet(f"{sys.argv[1]}/{table}.parquet")
    numeric = [name for name in rows.select_dtypes("number") if name != target]
    train, holdout = rows[~rows.is_holdout], rows[rows.is_holdout]
    fits = []
    for params, settings, error in losses(float(f"{train[target].std() / 4:.2g}")):
        model = lightgbm.LGBMRegressor(
            n_estimators=PARAMS["numIterations"],
            max_depth=PARAMS["maxDepth"],
            num_leaves=2 ** PARAMS["maxDepth"],
            learning_rate=PARAMS["learningRate"],
            min_child_samples=PARAMS["minInstancesPerNode"],
            reg_lambda=1,
            n_jobs=1,
            verbose=-1,
            **settings,
        ).fit(train[numeric], train[target])
        fits.append({"params": params, "error": error(holdout[target], model.predict(holdout[numeric]))})
    tables.append({"table": table, "target": target, "numeric": numeric, "fits": fits})
print(json.dumps({"peer": f"LightGBM {lightgbm.__version__}", "params": PARAMS, "tables": tables}))
