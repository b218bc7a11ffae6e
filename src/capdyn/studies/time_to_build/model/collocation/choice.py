"""The best order when values are cubic splines: the maximum on each piece has a closed form."""

import numpy as np

from capdyn.kernels.jit import kernel


@kernel
def best_targets(
    nodes: np.ndarray, kept: np.ndarray, values: np.ndarray, slopes: np.ndarray, cost: float, resale: float
) -> tuple[np.ndarray, np.ndarray]:
    """The capital after delivery that is worth most, net of its price, and that worth, by (x, k).

    `values[k, x]` and `slopes[k, x]` give a spline at the `nodes`. Each unit above `kept[k]` costs `cost`,
    and each unit below earns `resale` times that. The search is global, since splines on a coarse grid
    are not concave.
    """
    columns, rows, count = values.shape
    targets, worths = np.empty((rows, columns)), np.empty((rows, columns))
    for column in range(columns):
        k = kept[column]
        for row in range(rows):
            f, s = values[column, row], slopes[column, row]
            best, target = -np.inf, k
            for node in range(count):
                worth = f[node] - cost * max(nodes[node] - k, resale * (nodes[node] - k))
                if worth > best:
                    best, target = worth, nodes[node]
            for node in range(count - 1):
                left, width = nodes[node], nodes[node + 1] - nodes[node]
                for side in range(2):
                    price = cost if side else resale * cost
                    low, high = (max(k - left, 0.0), width) if side else (0.0, min(k - left, width))
                    if low >= high:
                        continue
                    start, end = f[node] - price * (left - k), f[node + 1] - price * (left + width - k)
                    first, last = s[node] - price, s[node + 1] - price
                    # A cubic stays below its highest Bezier point, and the ends have been tried.
                    if max(start + first * width / 3, end - last * width / 3) <= best:
                        continue
                    secant = (end - start) / width
                    square, cube = (
                        (3 * secant - 2 * first - last) / width,
                        (first + last - 2 * secant) / width**2,
                    )
                    root = np.sqrt(max(square * square - 3 * cube * first, 0.0))
                    peak = first / (root - square) if square < 0 else -(square + root) / (3 * cube)
                    for move in (low if side else high, peak):
                        worth = start + move * (first + move * (square + move * cube))
                        if low <= move <= high and worth > best:
                            best, target = worth, left + move
            targets[row, column], worths[row, column] = target, best
    return targets, worths
