"""The three boosting libraries behind one interface, each set to grow the trees that Fanfold grows.

`binned(matrix, target)` holds the binned rows. `stages(binned, depth, counts, matrix)` fits `counts[-1]` trees
once, and yields the predictions for `matrix` after each of the ascending `counts`.
"""
from contextlib import contextmanager

import numpy as np

# Fanfold's defaults.
L2_PENALTY = 1
LEAST_LEAF_ROWS = 1


class XGBoost:
    dtype = np.float32

    def __init__(self, request):
        import xgboost

        params = request["params"]
        self._xgboost = xgboost
        self._binning = {"max_bin": params["maxBins"], "nthread": request["threads"]}
        self._settings = {
            **self._binning,
            "tree_method": "hist",
            "eta": params["learningRate"],
            "lambda": L2_PENALTY,
            "min_child_weight": LEAST_LEAF_ROWS,
        }

    @contextmanager
    def binned(self, matrix, target):
        yield self._xgboost.QuantileDMatrix(matrix, target, **self._binning), float(target.mean())

    def fit(self, binned, depth, count):
        rows, mean = binned
        return self._xgboost.train({**self._settings, "max_depth": depth, "base_score": mean}, rows, count)

    def stages(self, binned, depth, counts, matrix):
        booster = self.fit(binned, depth, counts[-1])
        for count in counts:
            yield booster.inplace_predict(matrix, iteration_range=(0, count))


class LightGBM:
    dtype = np.float32

    def __init__(self, request):
        from lightgbm_library import Library

        params = request["params"]
        settings = {
            "objective": "regression",
            "max_bin": params["maxBins"],
            "learning_rate": params["learningRate"],
            "lambda_l2": L2_PENALTY,
            "min_data_in_leaf": LEAST_LEAF_ROWS,
            "num_threads": request["threads"],
            "verbosity": -1,
        }
        self._library = Library(request["lightgbm"], settings)

    @contextmanager
    def binned(self, matrix, target):
        dataset = self._library.dataset(matrix, target)
        yield dataset
        self._library.free_dataset(dataset)

    def stages(self, binned, depth, counts, matrix):
        booster = self._library.train(binned, counts[-1], max_depth=depth, num_leaves=2**depth)
        sums = 0
        for first, end in zip([0, *counts], counts):
            sums = sums + self._library.predict(booster, matrix, first, end)
            yield sums
        self._library.free_booster(booster)


class ScikitLearn:
    dtype = np.float64

    def __init__(self, request):
        from sklearn.ensemble import HistGradientBoostingRegressor

        self._model = HistGradientBoostingRegressor(
            max_bins=request["params"]["maxBins"],
            learning_rate=request["params"]["learningRate"],
            l2_regularization=L2_PENALTY,
            min_samples_leaf=LEAST_LEAF_ROWS,
            max_leaf_nodes=None,
            early_stopping=False,
            random_state=0,
        )

    @contextmanager
    def binned(self, matrix, target):
        """It can only bin inside a fit."""
        yield matrix, target

    def stages(self, binned, depth, counts, matrix):
        model = self._model.set_params(max_depth=depth, max_iter=counts[-1]).fit(*binned)
        for count, predictions in enumerate(model.staged_predict(matrix), start=1):
            if count in counts:
                yield predictions


BOOSTERS = {"xgboost": XGBoost, "lightgbm": LightGBM, "sklearn": ScikitLearn}
