"""Times Spark's GBTRegressor from parquet files to the holdout's RMSE. Usage: python3 spark_gbt.py REQUEST_AS_JSON

Spark's start is left out of its time, and so is a first fit on a few rows, which warms the JVM.
"""
import json
import sys
import time

from spark import local_spark

WARM_UP_ROWS = 20_000


def fit_and_score(rows, request):
    from pyspark.ml.evaluation import RegressionEvaluator
    from pyspark.ml.feature import VectorAssembler
    from pyspark.ml.regression import GBTRegressor

    params = request["params"]
    table = VectorAssembler(inputCols=request["features"], outputCol="features").transform(rows)
    model = GBTRegressor(
        labelCol="y",
        maxIter=params["numIterations"],
        maxDepth=params["maxDepth"],
        # Spark fits twice the residual, so half the rate is the same step.
        stepSize=params["learningRate"] / 2,
        maxBins=params["maxBins"],
        seed=1,
    ).fit(table.where("NOT is_holdout"))
    return RegressionEvaluator(labelCol="y").evaluate(model.transform(table.where("is_holdout")))


def measure(request):
    with local_spark(request["threads"], memory="8g") as spark:
        few = spark.read.parquet(request["path"]).limit(WARM_UP_ROWS).cache()
        fit_and_score(few, {**request, "params": {**request["params"], "numIterations": 2}})
        start = time.perf_counter()
        score = fit_and_score(spark.read.parquet(request["path"]), request)
        return {"seconds": time.perf_counter() - start, "score": score, "version": spark.version}


if __name__ == "__main__":
    try:
        reply = measure(json.loads(sys.argv[1]))
    except ModuleNotFoundError as error:
        reply = {"missing": f"{error}. Name a Python that has pyspark with --python."}
    print(json.dumps(reply))
