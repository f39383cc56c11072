"""Fits a scikit-learn tree ensemble to the rows on stdin, and prints the holdout log-loss."""
import json
import sys

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.metrics import log_loss

job = json.load(sys.stdin)
train, holdout = (np.array(job[part]["columns"]).T for part in ("train", "holdout"))
params = job["params"]
if job["learner"] == "random-forest":
    model = RandomForestClassifier(
        params["numTrees"],
        criterion=params["impurity"],
        max_depth=params["maxDepth"],
        max_features=int(np.ceil(np.sqrt(train.shape[1]))),
        random_state=0,
    )
else:
    model = HistGradientBoostingClassifier(
        max_iter=params["numIterations"],
        max_depth=params["maxDepth"],
        max_leaf_nodes=None,
        l2_regularization=1,
        early_stopping=False,
        random_state=0,
    )
model.fit(train, job["train"]["target"])
print(log_loss(job["holdout"]["target"], model.predict_proba(holdout)))
