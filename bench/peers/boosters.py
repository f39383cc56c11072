"""The three boosting libraries behind one interface, each set to grow the trees that Fanfold grows.

`binned(matrix, target)` holds the binned rows. `stages(binned, depth, counts, matrix)` fits `counts[-1]` trees
once, and yields the predictions for `matrix` after each of the ascending `counts`.
"""
import numpy as np

# Fanfold's defaults.
L2_PENALTY = 1
LEAST_LEAF_WEIGHT = 1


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
            "eta": params["learningRate"],
            "lambda": L2_PENALTY,
            "min_child_weight": LEAST_LEAF_WEIGHT,
        }
        if rows.classes > 2:
            self._settings["num_class"] = rows.classes

    def binned(self, matrix, target):
        return self._xgboost.QuantileDMatrix(
            matrix, target, feature_types=self._types, enable_categorical=True, **self._binning
        )

    def fit(self, binned, depth, count):
        return self._xgboost.train({**self._settings, "max_depth": depth}, binned, count)

    def stages(self, binned, depth, counts, matrix):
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
            "learning_rate": params["learningRate"],
            "lambda_l2": L2_PENALTY,
            "min_data_in_leaf": 1,
            "min_sum_hessian_in_leaf": LEAST_LEAF_WEIGHT,
            "num_threads": request["threads"],
            "verbosity": -1,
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
