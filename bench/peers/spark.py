"""Runs a spec on Spark MLlib, as its users would. Usage: python3 spark.py REQUEST_AS_JSON

The spec's source is one parquet file, whose columns give the holdout and the folds.
"""
import json
import os
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def local_spark(threads, memory="2g"):
    from pyspark.sql import SparkSession

    # A conda environment brings its own Java, and names it only when it is activated.
    own_java = Path(sys.prefix, "lib", "jvm")
    if own_java.is_dir():
        os.environ.setdefault("JAVA_HOME", str(own_java))
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable)
    with tempfile.TemporaryDirectory() as folder:
        settings = {
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.memory": memory,
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.sql.shuffle.partitions": threads,
            "spark.sql.warehouse.dir": folder,
            "spark.local.dir": folder,
        }
        spark = SparkSession.builder.master(f"local[{threads}]").config(map=settings).getOrCreate()
        spark.sparkContext.setLogLevel("ERROR")
        try:
            yield spark
        finally:
            spark.stop()


def encoded(rows, holdout, experiment, one_hot):
    """The training rows and the holdout, with `features` and `label`."""
    from pyspark.ml import Pipeline
    from pyspark.ml.feature import OneHotEncoder, StringIndexer, VectorAssembler

    categories = experiment["categorical"]
    codes = [f"{name}_code" for name in categories]
    stages = [StringIndexer(inputCols=categories, outputCols=codes, handleInvalid="keep")]
    if one_hot:
        levels = [f"{name}_levels" for name in categories]
        stages.append(OneHotEncoder(inputCols=codes, outputCols=levels, dropLast=False))
        codes = levels
    stages.append(VectorAssembler(inputCols=experiment["numeric"] + codes, outputCol="features"))
    rows = rows.withColumn("label", rows[experiment["target"]].cast("double"))
    parts = rows.where(f"NOT ({holdout})"), rows.where(holdout)
    encoder = Pipeline(stages=stages).fit(parts[0])
    return [encoder.transform(part) for part in parts]


def run_experiment(rows, spec, experiment, threads):
    """Cross-validates the grid, refits the best candidate and scores it on the holdout."""
    from pyspark.ml.classification import LogisticRegression
    from pyspark.ml.evaluation import MulticlassClassificationEvaluator, RegressionEvaluator
    from pyspark.ml.regression import LinearRegression, RandomForestRegressor
    from pyspark.ml.tuning import CrossValidator, ParamGridBuilder

    [model] = experiment["models"]
    learner = {
        "linear-regression": LinearRegression,
        "logistic-regression": LogisticRegression,
        "random-forest": lambda: RandomForestRegressor(seed=spec["seed"]),
    }[model["learner"]]()
    evaluator = {"rmse": RegressionEvaluator, "logLoss": MulticlassClassificationEvaluator}[experiment["metric"]]
    evaluator = evaluator(metricName=experiment["metric"])
    builder = ParamGridBuilder()
    for name, values in model["params"].items():
        builder.addGrid(learner.getParam(name), values if isinstance(values, list) else [values])
    grid = builder.build()

    fold = spec["folds"]["column"]
    train, holdout = encoded(rows, spec["holdout"]["where"], experiment, model["learner"] != "random-forest")
    train = train.select("features", "label", fold).cache()
    folds = train.select(fold).distinct().count()
    validator = CrossValidator(
        estimator=learner, estimatorParamMaps=grid, evaluator=evaluator, numFolds=folds, foldCol=fold, parallelism=threads
    )
    fitted = validator.fit(train)
    outcome = {
        "rows": train.count(),
        "score": evaluator.evaluate(fitted.transform(holdout)),
        "candidates": [
            {"params": {param.name: value for param, value in params.items()}, "mean": float(mean)}
            for params, mean in zip(grid, fitted.avgMetrics)
        ],
    }
    train.unpersist()
    return outcome


def measure(spec, threads):
    """Times the first experiment, from reading the file on, once its smallest candidate has warmed the JVM on the same rows."""
    [experiment] = spec["experiments"]
    [model] = experiment["models"]
    smallest = {name: min(values) if isinstance(values, list) else values for name, values in model["params"].items()}
    with local_spark(threads) as spark:
        read = lambda: spark.read.parquet(spec["source"]["path"])
        run_experiment(read(), spec, {**experiment, "models": [{**model, "params": smallest}]}, threads)
        start = time.perf_counter()
        outcome = run_experiment(read(), spec, experiment, threads)
        return {"seconds": time.perf_counter() - start, "version": spark.version, **outcome}


if __name__ == "__main__":
    request = json.loads(sys.argv[1])
    try:
        print(json.dumps(measure(request["spec"], request["threads"])))
    except ModuleNotFoundError as error:
        print(json.dumps({"missing": f"{error}. Name a Python that has pyspark with --python."}))
