"""XGBoost explains the first rows of the holdout, with a model that it fitted beforehand."""
import xgboost

from boosters import XGBoost
from rows import rmse
from scoring import fitted_model

LIBRARY = "xgboost"


def prepare(request, rows):
    model, count = fitted_model(request), request["count"]
    model.set_param({"nthread": 1})
    matrix = xgboost.DMatrix(rows.split(rows.matrix(XGBoost.dtype))[1][:count], nthread=1)
    target = rows.split(rows.target)[1][:count]

    def work():
        contributions = model.predict(matrix, pred_contribs=True)
        return {"rows": len(target), "score": rmse(contributions.sum(axis=1), target)}

    return work
