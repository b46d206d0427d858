"""Newton's method along the surface where the whole budget is spent, from many starts at once.

Optima lie on that surface, since what is left can always go to the last round. Derivatives are finite
differences, so one call of the batched model serves every start. SciPy's solvers take one start at a time.
"""

from dataclasses import dataclass

import numpy as np

from verifier.arq.fast import Floats
from verifier.arq.fast.fading import Indices
from verifier.arq.optimize.space import Space

_STEP_LENGTHS = np.array([2.5, 1.0, 0.4, 0.1])
_MOST_EXCESS = 0.1


@dataclass(frozen=True)
class Descent:
    """`score` estimates the cost of the nearest design that spends exactly the budget."""

    points: Floats
    score: Floats


def descend(
    space: Space, points: Floats, which: Indices, tolerance: float, steps: int, enough: float
) -> Descent:
    """Takes up to `steps` steps from each point, and stops one that gains less than `enough`."""
    points, score = points.copy(), np.full(len(points), np.inf)
    radius, active = np.ones(len(points)), np.arange(len(points))
    spacing = max(1e-4, 0.1 * tolerance ** (1 / 3)) if space.integrates else 1e-4
    for _ in range(steps):
        if not active.size:
            break
        here, problems = points[active], which[active]
        value, gradient, hessian = _derivatives(space, here, problems, tolerance, spacing)
        normal = gradient[1] / np.maximum((gradient[1] ** 2).sum(axis=1, keepdims=True), 1e-12)
        price = -(gradient[0] * normal).sum(axis=1)  # the Lagrange multiplier
        lagrangian = hessian[0] + price[:, None, None] * hessian[1]
        step, promise = _tangent_step(gradient, lagrangian, normal, radius[active])

        trials = here + _STEP_LENGTHS[:, None, None] * step
        found = np.broadcast_to(value[:, None], (2, *trials.shape[:2]))
        for _ in range(2 if space.adaptive else 1):  # the second pass returns to the curved surface
            trials = trials - _shortened(found[1][..., None] * normal, radius[active])
            found = _values(space, trials, problems, tolerance)
        # Far from the surface the multiplier no longer prices an excess, so no step may stray there.
        strays = found[1] > np.maximum(value[1], _MOST_EXCESS)
        merits = np.where(strays, np.inf, _merit(found, price))
        best = merits.argmin(axis=0), np.arange(active.size)
        gain = _merit(value, price) - merits[best]
        better = gain > 0
        points[active[better]] = trials[best][better]
        value = np.where(better, found[:, *best], value)
        score[active] = _score(value, price)

        reach = np.abs(step).max(axis=1) * _STEP_LENGTHS[best[0]]
        shrunk = np.maximum(reach, np.abs(value[1])) / 8
        radius[active] = np.where(
            better, np.clip(3 * reach, radius[active] / 2, 1.0), np.minimum(shrunk, radius[active] / 4)
        )
        settled = (promise < enough) & (gain < enough) & (np.abs(value[1]) < max(enough, 1e-10))
        active = active[~settled & (radius[active] > 1e-7)]
    return Descent(points, score)


def _values(space: Space, points: Floats, which: Indices, tolerance: float) -> Floats:
    """Cost and excess, for an array of points whose last two axes are the start and the coordinate."""
    designs = space.assess(points.reshape(-1, space.dimension), np.tile(which, len(points)), tolerance)
    values = np.array([designs.cost, designs.excess]).reshape(2, *points.shape[:2])
    return np.where(np.isfinite(values), values, 1e3)


def _merit(values: Floats, price: Floats) -> Floats:
    cost, excess = values
    return cost + price * excess + np.abs(excess) * (0.2 * np.abs(price) + 1e-6) + np.abs(price) * excess**2


def _score(values: Floats, price: Floats) -> Floats:
    """The merit where it can be trusted. The multiplier is wild where average power has no slope."""
    cost, excess = values
    near = np.clip(_merit(values, price), cost - 0.1 * (excess < 0), np.where(excess < 0, cost, np.inf))
    return np.where(np.abs(excess) < _MOST_EXCESS / 10, near, cost + 1e4 * (excess > 0))


def _shortened(moves: Floats, radius: Floats) -> Floats:
    size = np.abs(moves).max(axis=-1, keepdims=True)
    return moves * np.minimum(1, radius[:, None] / (size + 1e-300))


def _derivatives(
    space: Space, points: Floats, which: Indices, tolerance: float, spacing: float
) -> tuple[Floats, Floats, Floats]:
    """Values, gradients and Hessians. The first axis of each is cost, then excess."""
    size = space.dimension
    axes, (i, j) = np.eye(size), np.triu_indices(size, 1)
    stencil = spacing * np.vstack([np.zeros(size), axes, -axes, axes[i] + axes[j]])
    values = _values(space, points + stencil[:, None], which, tolerance).transpose(0, 2, 1)
    centre, ahead, behind, diagonal = np.split(values, [1, 1 + size, 1 + 2 * size], axis=2)
    hessian = np.empty((*values.shape[:2], size, size))
    hessian[..., i, j] = hessian[..., j, i] = diagonal - ahead[..., i] - ahead[..., j] + centre
    hessian[..., range(size), range(size)] = ahead + behind - 2 * centre
    return centre[..., 0], (ahead - behind) / (2 * spacing), hessian / spacing**2


def _tangent_step(
    gradient: Floats, lagrangian: Floats, normal: Floats, radius: Floats
) -> tuple[Floats, Floats]:
    """Newton's step within the tangent plane, downhill whatever the curvature, and the gain it promises."""
    across = normal[:, :, None] * gradient[1][:, None, :]
    along = np.eye(normal.shape[1]) - across
    curvature, directions = np.linalg.eigh(along @ lagrangian @ along + across)
    slope = np.einsum("si,sij,sjk->sk", gradient[0], along, directions)
    # Each direction is limited on its own, so that a flat one does not shorten the step in the others.
    size = np.minimum(np.abs(slope) / np.maximum(np.abs(curvature), 1e-9), radius[:, None])
    # A silent round that ought to wake has no slope, only negative curvature.
    size = np.where(curvature < -1e-5, np.maximum(size, 0.3 * radius[:, None]), size)
    promise = (np.abs(slope) * size - curvature * size**2 / 2).sum(axis=1)
    return np.einsum("sik,sk->si", directions, -np.copysign(size, slope)), promise
