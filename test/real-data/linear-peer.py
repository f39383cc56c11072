"""Fits scikit-learn's multinomial logistic regression to the dense rows on stdin, and prints the holdout log-loss."""
import json
import sys

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

job = json.load(sys.stdin)
train, holdout = (np.array(job[part]["columns"]).T for part in ("train", "holdout"))
mean, deviation = train.mean(axis=0), train.std(axis=0, ddof=1)
share = job["elasticNetParam"]
solver = {"solver": "saga", "penalty": "elasticnet", "l1_ratio": share, "random_state": 0} if share else {}
model = LogisticRegression(C=1 / (job["regParam"] * len(train)), tol=1e-7, max_iter=2000, **solver)
model.fit((train - mean) / deviation, job["train"]["target"])
print(log_loss(job["holdout"]["target"], model.predict_proba((holdout - mean) / deviation)))
