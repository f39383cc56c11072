"""As much of LightGBM's C interface as one regression needs."""
import ctypes
from ctypes import byref, c_int64, c_void_p

import numpy as np

FLOAT32 = 0
ROW_MAJOR = 1
NORMAL_PREDICTION = 0


def address(array):
    return c_void_p(array.ctypes.data)


def matrix_arguments(matrix):
    assert matrix.dtype == np.float32 and matrix.flags.c_contiguous
    return address(matrix), FLOAT32, *matrix.shape, ROW_MAJOR


class Library:
    def __init__(self, path, settings):
        try:
            self._library = ctypes.CDLL(path)
        except OSError as error:
            raise ImportError(f"LightGBM's library will not run here: {error}", name="lightgbm") from error
        self._library.LGBM_GetLastError.restype = ctypes.c_char_p
        self._settings = settings

    def _call(self, name, *arguments):
        if getattr(self._library, f"LGBM_{name}")(*arguments) != 0:
            raise RuntimeError(self._library.LGBM_GetLastError().decode())

    def _text(self, **more):
        return " ".join(f"{name}={value}" for name, value in {**self._settings, **more}.items()).encode()

    def dataset(self, matrix, target):
        handle, labels = c_void_p(), target.astype(np.float32)
        self._call("DatasetCreateFromMat", *matrix_arguments(matrix), self._text(), None, byref(handle))
        self._call("DatasetSetField", handle, b"label", address(labels), len(labels), FLOAT32)
        return handle

    def train(self, dataset, iterations, **settings):
        booster, finished = c_void_p(), ctypes.c_int()
        self._call("BoosterCreate", dataset, self._text(**settings), byref(booster))
        for _ in range(iterations):
            self._call("BoosterUpdateOneIter", booster, byref(finished))
        return booster

    def predict(self, booster, matrix, first, end):
        """The sum of these iterations' trees. The first tree holds the starting score."""
        sums, length = np.empty(len(matrix)), c_int64()
        span = NORMAL_PREDICTION, first, end - first
        outputs = byref(length), address(sums)
        self._call("BoosterPredictForMat", booster, *matrix_arguments(matrix), *span, self._text(), *outputs)
        return sums

    def free_booster(self, booster):
        self._call("BoosterFree", booster)

    def free_dataset(self, dataset):
        self._call("DatasetFree", dataset)
