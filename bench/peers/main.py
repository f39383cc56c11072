"""Runs one peer once, and prints its sample. Usage: python3 main.py REQUEST_AS_JSON

A job is a module whose `prepare(request, rows)` does the untimed work, and returns the function to time.
"""
import importlib
import json
import multiprocessing
import os
import resource
import sys
import time
from pathlib import Path

PEERS = {"sklearn": "scikit-learn", "xgboost": "XGBoost", "lightgbm": "LightGBM"}
PEER_MODULES = {"numpy", "threadpoolctl", *PEERS}


def usage():
    """CPU seconds and peak bytes, of this process and of a grid search's worker processes."""
    if sys.platform != "linux":
        return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    ticks = kilobytes = 0
    for pid in [os.getpid(), *(child.pid for child in multiprocessing.active_children())]:
        user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        ticks += int(user) + int(system)
        kilobytes += int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0])
    return ticks / os.sysconf("SC_CLK_TCK"), 1024 * kilobytes


def with_version(module):
    return f"{PEERS[module]} {importlib.import_module(module).__version__}"


def versions():
    found = []
    for module, name in PEERS.items():
        try:
            found.append(with_version(module))
        except ImportError:
            found.append(f"no {name}")
    if "threadpoolctl" in sys.modules:
        pools = sys.modules["threadpoolctl"].threadpool_info()
        tuned = [f"{pool['internal_api']} {pool['version']}" for pool in pools if pool["user_api"] == "blas"]
        found.append(tuned[0] if tuned else "NO TUNED BLAS (install libopenblas0-pthread)")
    return {"versions": found}


def measure(request):
    from rows import WARM_UP_STRIDE, Rows

    job = importlib.import_module(request["job"])
    job.prepare(request, Rows(request["rows"], WARM_UP_STRIDE))()
    rows = Rows(request["rows"])
    work = job.prepare(request, rows)
    cpu_before, _ = usage()
    start = time.perf_counter()
    outcome = work()
    seconds = time.perf_counter() - start
    cpu_after, peak = usage()
    return {
        "seconds": seconds,
        "cpuSeconds": cpu_after - cpu_before,
        "peakBytes": peak,
        "rows": rows.train_rows,
        "peer": with_version(request.get("library") or job.LIBRARY),
        **outcome,
    }


def reply_to(request):
    try:
        return versions() if request["job"] == "versions" else measure(request)
    except ImportError as error:
        if error.name not in PEER_MODULES:
            raise
        return {"missing": f"{error}. Name a Python that has the current peers with --python."}


if __name__ == "__main__":
    print(json.dumps(reply_to(json.loads(sys.argv[1]))))
