"""Fits one peer, at its defaults and on one thread, to one table of a manifest.

Usage: python3 tables.py REQUEST_AS_JSON, with `file`, `table` (its entry in the manifest) and `peer`.
Times become seconds, year, month, day, weekday and hour. CatBoost gets text as text, and the others TF-IDF.
"""
import json
import sys
import time

STOP_SECONDS = 120
TFIDF_WORDS = 300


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


def catboost(features, categories, table, _):
    import catboost

    kind = catboost.CatBoostRegressor if table["task"] == "regression" else catboost.CatBoostClassifier
    model = kind(
        thread_count=1,
        verbose=0,
        allow_writing_files=False,
        cat_features=categories,
        text_features=table["text"] or None,
    )
    return model, features, {"callbacks": [StopInTime()]}, catboost.__version__


def with_words(features, categories, table, train):
    import pandas as pd
    from sklearn.feature_extraction.text import TfidfVectorizer

    parts = [features.drop(columns=table["text"]).astype({name: "category" for name in categories})]
    for name in table["text"]:
        words = TfidfVectorizer(max_features=TFIDF_WORDS).fit(features[name][train])
        parts.append(pd.DataFrame(words.transform(features[name]).toarray()).add_prefix(f"{name}_"))
    return pd.concat(parts, axis=1)


def lightgbm(features, categories, table, train):
    import lightgbm

    kind = lightgbm.LGBMRegressor if table["task"] == "regression" else lightgbm.LGBMClassifier
    return kind(n_jobs=1, verbose=-1), with_words(features, categories, table, train), {}, lightgbm.__version__


def measure(request):
    import pandas as pd
    from sklearn.metrics import log_loss, root_mean_squared_error

    table, rows = request["table"], pd.read_parquet(request["file"])
    train, target = ~rows["is_holdout"], rows[table["target"]]
    prepare = {"catboost": catboost, "lightgbm": lightgbm}[request["peer"]]
    model, features, options, version = prepare(*features_of(rows, table), table, train)
    start = time.process_time()
    model.fit(features[train], target[train], **options)
    seconds = time.process_time() - start
    if table["task"] == "regression":
        error = root_mean_squared_error(target[~train], model.predict(features[~train]))
    else:
        error = log_loss(target[~train], model.predict_proba(features[~train]), labels=model.classes_)
    return {"error": error, "cpuSeconds": seconds, "version": version}


if __name__ == "__main__":
    try:
        print(json.dumps(measure(json.loads(sys.argv[1]))))
    except ImportError as error:
        print(json.dumps({"missing": f"{error}. Name a Python that has the current peers with --python."}))
