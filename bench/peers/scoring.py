"""XGBoost scores every row, training rows included, with a model that it fitted beforehand."""
from pathlib import Path

import xgboost

from boosters import XGBoost
from rows import Rows, rmse

LIBRARY = "xgboost"


def fitted_model(request):
    """Fitted on all the training rows in the first turn, and then kept in a file."""
    if not Path(request["modelFile"]).exists():
        rows, params = Rows(request["rows"]), request["params"]
        booster = XGBoost(request, rows)
        binned = booster.binned(rows.split(rows.matrix(booster.dtype))[0], rows.split(rows.target)[0])
        booster.fit(binned, params["maxDepth"], params["numIterations"]).save_model(request["modelFile"])
    return xgboost.Booster({"nthread": request["threads"]}, model_file=request["modelFile"])


def prepare(request, rows):
    model, matrix = fitted_model(request), rows.matrix(XGBoost.dtype)

    def work():
        predictions = model.inplace_predict(matrix)
        return {"rows": len(matrix), "score": rmse(rows.split(predictions)[1], rows.split(rows.target)[1])}

    return work
