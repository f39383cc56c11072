"""Records Spark's fold means for the linear and logistic experiments of a spec. It needs pyspark.

Usage: python3 -B test/real-data/spark-peer.py ../shared/specs/tips-others.json > test/real-data/spark.expected.json
"""
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench" / "peers"))
from spark import local_spark, run_experiment

THREADS = 2

path = Path(sys.argv[1]).resolve()
spec = json.loads(path.read_text())
with local_spark(THREADS) as session:
    rows = session.read.parquet(str((path.parent / spec["source"]["path"]).resolve()))
    experiments = {
        experiment["name"]: run_experiment(rows, spec, experiment, THREADS)
        for experiment in spec["experiments"]
        if experiment["models"][0]["learner"] in ("linear-regression", "logistic-regression")
    }
    print(json.dumps({"spark": session.version, "spec": path.name, "experiments": experiments}, indent=2))
