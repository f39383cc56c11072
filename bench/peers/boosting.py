"""One fit of a boosting library or, where there are folds, a sweep and then the refit of its winner."""
from collections import defaultdict

from boosters import BOOSTERS
from rows import axis, error


def search(booster, fold, depths, counts):
    """As an expert would write it: a fold is binned once, and the longest fit answers the shorter ones."""
    binned = booster.binned(*fold.train)
    for depth in depths:
        for count, predictions in zip(counts, booster.stages(binned, depth, counts, fold.matrix)):
            yield (depth, count), error(predictions, fold.target, fold.classes)


class Fold:
    def __init__(self, matrix, rows, trained, scored):
        target, self.classes = rows.target, rows.classes
        self.train = matrix[trained], target[trained]
        self.matrix, self.target = matrix[scored], target[scored]


def prepare(request, rows):
    booster = BOOSTERS[request["library"]](request, rows)
    matrix = rows.matrix(booster.dtype)
    params = request["params"]
    size = "numTrees" if "numTrees" in params else "numIterations"
    depths, counts = axis(params["maxDepth"]), sorted(axis(params[size]))

    def work():
        errors = defaultdict(float)
        for trained, scored in rows.folds:
            for candidate, score in search(booster, Fold(matrix, rows, trained, scored), depths, counts):
                errors[candidate] += score
        depth, count = min(errors, key=errors.get, default=(depths[0], counts[0]))
        holdout = Fold(matrix, rows, slice(rows.train_rows), slice(rows.train_rows, None))
        ((_, score),) = search(booster, holdout, [depth], [count])
        return {"score": score, "best": {"maxDepth": depth, size: count}}

    return work
