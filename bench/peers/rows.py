"""The rows, folds and holdout that jobs/export-rows.mjs wrote. Training rows come first."""
import json
from pathlib import Path

import numpy as np

WARM_UP_STRIDE = 20


class Rows:
    def __init__(self, folder, stride=1):
        self._folder, self._stride = Path(folder), stride
        layout = json.loads((self._folder / "layout.json").read_text())
        self.levels, self.classes = layout["levels"], layout["classes"]
        self.train_rows = len(range(0, layout["trainRows"], stride))
        self.target = self.column("target")
        scored_in = self.column("fold")[: self.train_rows]
        self.folds = [
            (np.flatnonzero(scored_in != fold), np.flatnonzero(scored_in == fold))
            for fold in range(layout["folds"])
        ]

    def column(self, name):
        return np.ascontiguousarray(np.fromfile(self._folder / f"{name}.f64")[:: self._stride])

    def matrix(self, dtype):
        """A category is one column of codes."""
        matrix = np.empty((len(self.target), len(self.levels)), dtype)
        for index in range(len(self.levels)):
            matrix[:, index] = self.column(index)
        return matrix

    def one_hot_matrix(self):
        """A category is one column for each level."""
        blocks = [
            self.column(index)[:, None] == np.arange(levels) if levels else self.column(index)
            for index, levels in enumerate(self.levels)
        ]
        return np.column_stack(blocks)

    def split(self, values):
        """The training part, and the holdout."""
        return values[: self.train_rows], values[self.train_rows :]


def axis(value):
    """In a spec, a list is a grid axis, and a single value is an axis of one."""
    return value if isinstance(value, list) else [value]


def rmse(predictions, target):
    return float(np.sqrt(np.mean((predictions - target) ** 2)))


def error(predictions, target, classes):
    """RMSE, or log-loss. With two classes a prediction is the chance of class 1."""
    if not classes:
        return rmse(predictions, target)
    chances = np.column_stack([1 - predictions, predictions]) if classes == 2 else predictions
    return float(-np.log(chances[np.arange(len(target)), target.astype(int)]).mean(dtype=np.float64))
