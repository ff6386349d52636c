"""The linear algebra of the locator's final fit, whose matrices are too small for a call of LAPACK to pay."""

import math

import numpy as np

from arrayview.core.kernels import constants as at
from arrayview.core.kernels.arrays import require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.types import Array


def whitened(misfits: Array, used: Array, correlations: Array) -> tuple[Array, Array, Array]:
    """For each trial, the matrix that makes its residuals independent, and its products with them and their slopes.

    `misfits` are the trials' rows. `used` is by trial, measurement and reading, and `correlations` has for each trial
    and measurement those of the readings' allowances. The matrix is the inverse of the Cholesky factor of the used
    residuals' covariance. It has a row and a column for every measurement, with zeros for those that are not used.
    """
    require_array("misfits", misfits, np.float64, None, None, at.MISFIT_SIZE, writable=True)
    trials, count = misfits.shape[:2]
    require_array("used", used, np.bool_, trials, 3, count, writable=True)
    require_array("correlations", correlations, np.float64, trials, 3, count, count, writable=True)
    shape = trials, 3 * count
    whitener, residuals, slopes = np.zeros((*shape, 3 * count)), np.zeros(shape), np.zeros((*shape, 4))
    _whiten(misfits, used, correlations, np.empty((count, count)), whitener, residuals, slopes)
    return whitener, residuals, slopes


@compiled
def _whiten(
    misfits: Array, used: Array, correlations: Array, factor: Array, whitener: Array, residuals: Array, slopes: Array
) -> None:
    """Different measurements are independent, so each has a block of its own, which begins at the row `first`."""
    count = misfits.shape[1]
    for block in range(3 * len(misfits)):
        t, m = block // 3, block % 3
        first = m * count
        for i in range(count):
            if not used[t, m, i]:
                continue
            row = first + i
            whitener[t, row, row] = 1.0
            for j in range(i + 1):
                factor[i, j] = 0.0
                if not used[t, m, j]:
                    continue
                rest = correlations[t, m, i, j] * misfits[t, i, at.ALLOWED + m] * misfits[t, j, at.ALLOWED + m]
                for k in range(j):
                    rest -= factor[i, k] * factor[j, k]
                if j == i:
                    factor[i, i] = math.sqrt(rest + misfits[t, i, at.MEASURED + m] ** 2)
                else:
                    factor[i, j] = share = rest / factor[j, j]
                    for k in range(first, first + j + 1):
                        whitener[t, row, k] -= share * whitener[t, first + j, k]
            for j in range(i + 1):
                if used[t, m, j]:
                    whitener[t, row, first + j] = weight = whitener[t, row, first + j] / factor[i, i]
                    residuals[t, row] += weight * misfits[t, j, at.RESIDUALS + m]
                    for k in range(4):
                        slopes[t, row, k] += weight * misfits[t, j, at.SLOPES + 4 * m + k]


def covariances_of(slopes: Array, prior_weights: Array) -> Array:
    """For each trial, the inverse of the normal matrix of four unknowns, with `prior_weights` added to its diagonal.

    An unknown whose weight is infinite is held, and has zeros in its row and column.
    """
    require_array("slopes", slopes, np.float64, None, None, 4)
    require_array("prior_weights", prior_weights, np.float64, len(slopes), 4, writable=True)
    matrices = np.ascontiguousarray(slopes.mT @ slopes)
    _invert(matrices, prior_weights)
    return matrices


@compiled
def _invert(matrices: Array, prior_weights: Array) -> None:
    """Gauss-Jordan elimination in place. It needs no pivoting, as the matrices are positive definite."""
    for t in range(len(matrices)):
        for k in range(4):
            pivot, matrices[t, k, k] = matrices[t, k, k] + prior_weights[t, k], 1.0
            for j in range(4):
                matrices[t, k, j] /= pivot
            for i in range(4):
                if i != k:
                    share, matrices[t, i, k] = matrices[t, i, k], 0.0
                    for j in range(4):
                        matrices[t, i, j] -= share * matrices[t, k, j]
