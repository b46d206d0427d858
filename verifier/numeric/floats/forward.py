"""Runs a plain recursion with no estimate of its error, many times faster than the walk over the tree."""

from collections.abc import Callable

import numpy as np

from verifier.kernel.terms import Term, subterms
from verifier.numeric.floats.doubles import EPSILON, Array, Values, settled

_OPERATIONS: dict[str, Callable[..., Array]] = {
    "add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "neg": np.negative,
    "pow": np.power, "min": np.minimum, "max": np.maximum, "abs": np.abs, "sqrt": np.sqrt, "exp": np.exp,
    "log": np.log, "ite": np.where, "le": np.less_equal, "lt": np.less, "ge": np.greater_equal,
    "gt": np.greater, "eq": np.equal,
}  # fmt: skip


def forward(recursion: Term, width: int, known: Callable[[Term], Array]) -> Values | None:
    """Its entries from index 0, each as exact as one step from the earlier doubles can be.

    `known` gives a part that reads no earlier entry, with a row for each point and a column for each index.
    """
    itself, body = recursion.args[0], recursion.args[1].args[1]
    steps = [part for part in subterms(body) if itself in part.free and part is not itself]
    if not all(part.op in _OPERATIONS or (part.op == "call" and part.args[0] is itself) for part in steps):
        return None
    inputs = {a: known(a).T for part in steps for a in part.args if itself not in a.free}
    rows = np.arange(len(next(iter(inputs.values()))[0]))
    entries = np.zeros((width, len(rows)))
    for k in range(width):
        values = {part: table[k] for part, table in inputs.items()}
        for part in steps:
            if part.op == "call":
                values[part] = entries[values[part.args[1]].astype(int).clip(-1, k), rows]
            else:
                values[part] = _OPERATIONS[part.op](*(values[a] for a in part.args))
        entries[k] = values[body]
    return settled(entries.T, 4 * EPSILON * np.abs(entries.T))
