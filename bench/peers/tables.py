"""Fits CatBoost, at its defaults and on one thread, to one table of a manifest.

Usage: python3 tables.py REQUEST_AS_JSON, with `file` and `table`, its entry in the manifest.
Times become seconds, year, month, day, weekday and hour. Text is given as text.
"""
import json
import sys
import time

STOP_SECONDS = 120


class StopInTime:
    def __init__(self):
        self.start = time.process_time()

    def after_iteration(self, _):
        return time.process_time() - self.start < STOP_SECONDS


def features_of(rows, table):
    import pandas as pd

    features = rows.drop(columns=[table["target"], "is_holdout", *table["time"]])
    for name in table["time"]:
        times = pd.to_datetime(rows[name])
        features[f"{name}_seconds"] = (times - pd.Timestamp(0)).dt.total_seconds()
        for part in ["year", "month", "day", "weekday", "hour"]:
            features[f"{name}_{part}"] = getattr(times.dt, part)
    labels = [name for name in features if not pd.api.types.is_numeric_dtype(features[name])]
    features[labels] = features[labels].fillna("").astype(str)
    return features, [name for name in labels if name not in table["text"]]


def measure(request):
    import catboost
    import pandas as pd
    from sklearn.metrics import log_loss, root_mean_squared_error

    table, rows = request["table"], pd.read_parquet(request["file"])
    train, target = ~rows["is_holdout"], rows[table["target"]]
    features, categories = features_of(rows, table)
    kind = catboost.CatBoostRegressor if table["task"] == "regression" else catboost.CatBoostClassifier
    model = kind(
        thread_count=1,
        verbose=0,
        allow_writing_files=False,
        cat_features=categories,
        text_features=table["text"] or None,
    )
    start = time.process_time()
    model.fit(features[train], target[train], callbacks=[StopInTime()])
    seconds = time.process_time() - start
    if table["task"] == "regression":
        error = root_mean_squared_error(target[~train], model.predict(features[~train]))
    else:
        error = log_loss(target[~train], model.predict_proba(features[~train]), labels=model.classes_)
    return {"error": error, "cpuSeconds": seconds, "version": catboost.__version__}


if __name__ == "__main__":
    try:
        print(json.dumps(measure(json.loads(sys.argv[1]))))
    except ImportError as error:
        print(json.dumps({"missing": f"{error}. Name a Python that has the current peers with --python."}))
