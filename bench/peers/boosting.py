"""One boosted fit or, where there are folds, a sweep and then the refit of its winner."""
from collections import defaultdict
from itertools import product

from boosters import BOOSTERS
from rows import axis, rmse


def grid_search(booster, fold, depths, counts):
    """As GridSearchCV works: every candidate is binned and fitted from nothing."""
    for depth, count in product(depths, counts):
        with booster.binned(*fold.train) as binned:
            (predictions,) = booster.stages(binned, depth, [count], fold.matrix)
        yield (depth, count), rmse(predictions, fold.target)


def reusing_search(booster, fold, depths, counts):
    """As an expert would write it: a fold is binned once, and the longest fit answers the shorter ones."""
    with booster.binned(*fold.train) as binned:
        for depth in depths:
            stages = list(booster.stages(binned, depth, counts, fold.matrix))
            for count, predictions in zip(counts, stages):
                yield (depth, count), rmse(predictions, fold.target)


class Fold:
    def __init__(self, matrix, target, trained, scored):
        self.train = matrix[trained], target[trained]
        self.matrix, self.target = matrix[scored], target[scored]


def prepare(request, rows):
    booster = BOOSTERS[request["library"]](request)
    matrix = rows.matrix(booster.dtype)
    depths, counts = axis(request["params"]["maxDepth"]), sorted(axis(request["params"]["numIterations"]))
    search = reusing_search if request.get("reuse") else grid_search

    def work():
        errors = defaultdict(float)
        for trained, scored in rows.folds:
            for candidate, error in search(booster, Fold(matrix, rows.target, trained, scored), depths, counts):
                errors[candidate] += error
        depth, count = min(errors, key=errors.get, default=(depths[0], counts[0]))
        holdout = Fold(matrix, rows.target, slice(rows.train_rows), slice(rows.train_rows, None))
        ((_, score),) = grid_search(booster, holdout, [depth], [count])
        return {"score": score, "best": {"maxDepth": depth, "numIterations": count}}

    return work
