"""The three boosting libraries behind one interface, each set to grow the trees that Fanfold grows.

`binned(matrix, target)` holds the binned rows. `stages(binned, depth, counts, matrix)` fits `counts[-1]` trees
once, and yields the predictions for `matrix` after each of the ascending `counts`.
"""
import math

import numpy as np

# Fanfold's defaults.
L2_PENALTY = 1
LEAST_LEAF_WEIGHT = 1
# A forest's tree draws as many distinct rows as a bootstrap has, and each node a third of the features.
FOREST_ROWS = 0.632
FOREST_FEATURES = 1 / 3


def features_per_node(rows):
    """Rounded up, as in Fanfold, and given as a share that no library rounds further."""
    return (math.ceil(len(rows.levels) * FOREST_FEATURES) + 0.01) / len(rows.levels)


class XGBoost:
    dtype = np.float32

    def __init__(self, request, rows):
        import xgboost

        params = request["params"]
        self._xgboost = xgboost
        self._binning = {"max_bin": params["maxBins"], "nthread": request["threads"]}
        self._types = ["c" if levels else "q" for levels in rows.levels]
        self._settings = {
            **self._binning,
            "objective": {0: "reg:squarederror", 2: "binary:logistic"}.get(rows.classes, "multi:softprob"),
            "tree_method": "hist",
            "eta": params.get("learningRate", 1),
            "lambda": L2_PENALTY,
            "min_child_weight": LEAST_LEAF_WEIGHT,
        }
        if rows.classes > 2:
            self._settings["num_class"] = rows.classes
        self._is_forest = "numTrees" in params
        if self._is_forest:
            self._settings |= {"lambda": 0, "subsample": FOREST_ROWS, "colsample_bynode": features_per_node(rows)}

    def binned(self, matrix, target):
        return self._xgboost.QuantileDMatrix(
            matrix, target, feature_types=self._types, enable_categorical=True, **self._binning
        )

    def fit(self, binned, depth, count):
        return self._xgboost.train({**self._settings, "max_depth": depth}, binned, count)

    def stages(self, binned, depth, counts, matrix):
        if self._is_forest:
            # A forest is one round, of which no part can be scored alone.
            for count in counts:
                settings = {**self._settings, "max_depth": depth, "num_parallel_tree": count}
                yield self._xgboost.train(settings, binned, 1).inplace_predict(matrix)
            return
        booster = self.fit(binned, depth, counts[-1])
        for count in counts:
            yield booster.inplace_predict(matrix, iteration_range=(0, count))


class LightGBM:
    dtype = np.float32

    def __init__(self, request, rows):
        import lightgbm

        params = request["params"]
        self._lightgbm = lightgbm
        self._categories = [index for index, levels in enumerate(rows.levels) if levels]
        self._settings = {
            "objective": {0: "regression", 2: "binary"}.get(rows.classes, "multiclass"),
            "num_class": rows.classes if rows.classes > 2 else 1,
            "max_bin": params["maxBins"],
            "learning_rate": params.get("learningRate", 1),
            "lambda_l2": L2_PENALTY,
            "min_data_in_leaf": 1,
            "min_sum_hessian_in_leaf": LEAST_LEAF_WEIGHT,
            "num_threads": request["threads"],
            "verbosity": -1,
        }
        if "numTrees" in params:
            self._settings |= {
                "boosting": "rf",
                "lambda_l2": 0,
                "bagging_freq": 1,
                "bagging_fraction": FOREST_ROWS,
                "feature_fraction_bynode": features_per_node(rows),
            }

    def binned(self, matrix, target):
        return self._lightgbm.Dataset(matrix, target, categorical_feature=self._categories, params=self._settings)

    def stages(self, binned, depth, counts, matrix):
        settings = {**self._settings, "max_depth": depth, "num_leaves": 2**depth}
        booster = self._lightgbm.train(settings, binned, counts[-1], keep_training_booster=True)
        for count in counts:
            yield booster.predict(matrix, num_iteration=count, num_threads=settings["num_threads"])


class ScikitLearn:
    """For a numeric target alone."""

    dtype = np.float64

    def __init__(self, request, _):
        from sklearn.ensemble import HistGradientBoostingRegressor

        self._model = HistGradientBoostingRegressor(
            max_bins=request["params"]["maxBins"],
            learning_rate=request["params"]["learningRate"],
            l2_regularization=L2_PENALTY,
            min_samples_leaf=LEAST_LEAF_WEIGHT,
            max_leaf_nodes=None,
            early_stopping=False,
            random_state=0,
        )

    def binned(self, matrix, target):
        """It can only bin inside a fit."""
        return matrix, target

    def stages(self, binned, depth, counts, matrix):
        model = self._model.set_params(max_depth=depth, max_iter=counts[-1]).fit(*binned)
        for count, predictions in enumerate(model.staged_predict(matrix), start=1):
            if count in counts:
                yield predictions


BOOSTERS = {"xgboost": XGBoost, "lightgbm": LightGBM, "sklearn": ScikitLearn}
