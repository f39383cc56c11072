"""scikit-learn's GridSearchCV over forests and elastic nets, with the refit and its holdout score."""
import math
from itertools import product

import numpy as np
from joblib import parallel_backend
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import ElasticNet, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from rows import axis

LIBRARY = "sklearn"
RMSE = "neg_root_mean_squared_error"


def binned(matrix, train_rows, bins):
    """Quantile bins stand in for maxBins, and make the forest faster. They are found once for all the folds."""
    codes = np.empty_like(matrix)
    for index, column in enumerate(matrix.T):
        edges = np.unique(column[:train_rows])
        if len(edges) > bins:
            edges = np.quantile(column[:train_rows], np.arange(1, bins) / bins)
        codes[:, index] = np.searchsorted(edges, column)
    return codes


def forest(params, rows):
    model = RandomForestRegressor(max_features=math.ceil(len(rows.levels) / 3), random_state=0)
    grid = {"max_depth": axis(params["maxDepth"]), "n_estimators": axis(params["numTrees"])}
    matrix = rows.matrix(np.float32)
    return model, grid, RMSE, lambda: binned(matrix, rows.train_rows, params["maxBins"])


def elastic_net(model, settings_for, scoring, params, rows):
    grid = [
        {f"model__{name}": [value] for name, value in settings_for(strength, l1_share).items()}
        for strength, l1_share in product(axis(params["regParam"]), axis(params["elasticNetParam"]))
    ]
    matrix = rows.one_hot_matrix()
    return Pipeline([("scale", StandardScaler()), ("model", model)]), grid, scoring, lambda: matrix


def linear(params, rows):
    deviation = rows.split(rows.target)[0].std()

    def settings_for(strength, l1_share):
        # As in Spark, only the L2 term is divided by the target's deviation.
        l1, l2 = strength * l1_share, strength * (1 - l1_share) / deviation
        return {"alpha": l1 + l2, "l1_ratio": l1 / (l1 + l2)}

    model = ElasticNet(precompute=True, copy_X=False, max_iter=params["maxIter"])
    return elastic_net(model, settings_for, RMSE, params, rows)


class MeanLossLogistic(LogisticRegression):
    """Its C weighs the mean loss and not the sum, so that one C is one regParam on any number of rows."""

    def fit(self, X, y):
        for_the_mean, self.C = self.C, self.C / len(y)
        super().fit(X, y)
        self.C = for_the_mean
        return self


def logistic(params, rows):
    def settings_for(strength, l1_share):
        return {"C": 1 / strength, "l1_ratio": l1_share}

    model = MeanLossLogistic(solver="saga", max_iter=params["maxIter"], random_state=0)
    return elastic_net(model, settings_for, "neg_log_loss", params, rows)


def prepare(request, rows):
    learner = {"forest": forest, "linear": linear, "logistic": logistic}[request["learner"]]
    model, grid, scoring, features = learner(request["params"], rows)
    threads = request["threads"]
    search = GridSearchCV(
        model, grid, scoring=scoring, cv=rows.folds, n_jobs=threads, refit=False, error_score="raise"
    )

    def work():
        (train, holdout), (train_target, holdout_target) = rows.split(features()), rows.split(rows.target)
        with parallel_backend(request["backend"]):
            search.fit(train, train_target)
        # GridSearchCV's own refit would leave a forest on one thread.
        parallel = {"n_jobs": threads} if learner is forest else {}
        model.set_params(**search.best_params_, **parallel).fit(train, train_target)
        score = -search.scorer_(model, holdout, holdout_target)
        return {"score": score, "foldScore": -search.best_score_, "best": search.best_params_}

    return work
