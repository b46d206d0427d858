"""Finds the side conditions in a module's syntax tree, and what stands in the place of each once removed."""

import ast
import re
from collections import Counter
from copy import deepcopy
from typing import NamedTuple

# Values that claim nothing. Whatever leads to one of them, or to a `raise`, is a guard.
NOTHING = re.compile(r"None|WHOLE|CHANCE|.*\bnan\(\)\)?|case\.formula")
# A function with such a name, or given under such a keyword, states a condition as a formula.
CONDITION = re.compile(r"domain|defined|regular|smooth|continuous|analytic|in_range|ordered|between")
FUNCTIONS = (ast.FunctionDef, ast.Lambda)


class Condition(NamedTuple):
    key: str  # the function, the kind and the text: it outlasts a move to another line or file
    node: ast.expr
    removed: ast.expr


def conditions(module):
    seen, done = Counter(), set()
    for owner, node in _owned(module, ()):
        for kind, old, new, text in _removals(owner, node):
            if (removal := (old, ast.dump(new))) in done:
                continue
            done.add(removal)
            seen[key := f"{'.'.join(owner)}: {kind} {ast.unparse(text)}"] += 1
            yield Condition(key if seen[key] == 1 else f"{key} #{seen[key]}", old, deepcopy(new))


def _owned(node, owner, inside=False):
    """Each node of a function, with that function's name. A lambda is named by the table that holds it."""
    inside = inside or isinstance(node, FUNCTIONS)
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        owner += (node.name,)
    elif not inside and isinstance(node, ast.Assign | ast.AnnAssign):
        owner += (ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target),)
    elif not inside and isinstance(node, ast.keyword):
        owner += (str(node.arg),)
    elif not inside and isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
        owner = (str(node.args[0].value),)
    if inside:
        yield owner, node
    keys = dict(zip(node.values, node.keys, strict=True)) if isinstance(node, ast.Dict) else {}
    for child in ast.iter_child_nodes(node):
        key = keys.get(child)
        named = not inside and isinstance(key, ast.Constant)
        yield from _owned(child, (*owner, str(key.value)) if named else owner, inside)


def _removals(owner, node):
    for test, passing in _guards(node):
        for old, new, text in _clauses(test, passing):
            yield "guard", old, new, text
    for part in _premises(node):
        yield "premise", part, ast.Constant("true"), part
    if isinstance(node, ast.Return | ast.Lambda) and CONDITION.search(owner[-1]):
        for part in _alternatives(node.value if isinstance(node, ast.Return) else node.body):
            if not any(_premises(part)) and ast.unparse(part) not in ("TRUE", "True"):
                yield "domain", part, ast.Constant("true"), part
    if _calls(node, "fresh"):
        like, avoid = node.args
        if not isinstance(avoid, ast.List) or len(avoid.elts) == 1:
            yield "renaming", node, like, node
        else:
            for part in avoid.elts:
                others = ast.List([other for other in avoid.elts if other is not part], ast.Load())
                text = ast.Call(node.func, [like, part], [])
                yield "renaming", node, ast.Call(node.func, [like, others], []), text


def _calls(node, *names):
    return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in names


def _gives_up(node):
    if isinstance(node, ast.Return):
        return node.value is not None and _gives_up(node.value)
    if isinstance(node, ast.Tuple) and node.elts:
        return _gives_up(node.elts[0])
    return isinstance(node, ast.Raise) or (
        isinstance(node, ast.expr) and bool(NOTHING.fullmatch(ast.unparse(node)))
    )


def _guards(node):
    """Each test for giving up or for a short way, and the value with which it lets everything pass."""
    if isinstance(node, ast.If) and (
        _gives_up(node.body[-1]) or ast.unparse(node.body[-1]) == "return False"
    ):
        yield node.test, False
    if isinstance(node, ast.IfExp) and _gives_up(node.body) != _gives_up(node.orelse):
        yield node.test, _gives_up(node.orelse)
    tests = node.ifs if isinstance(node, ast.comprehension) else []
    if isinstance(node, ast.If | ast.IfExp):
        tests = [] if _gives_up(node.body[-1] if isinstance(node, ast.If) else node.body) else [node.test]
    for test in tests:  # a special case, with what it needs
        if isinstance(getattr(test, "op", None), ast.And) or _calls(test, "all"):
            yield test, True
    if isinstance(node, ast.match_case) and node.guard:
        yield node.guard, True
    if isinstance(node, ast.FunctionDef) and _gives_up(node.body[-1]):
        yield from _admissions(node.body)


def _admissions(statements):
    """The tests that lead to a result, in a function that otherwise gives up."""
    for statement in statements:
        if isinstance(statement, ast.If) and not _gives_up(statement.body[-1]):
            yield statement.test, True
            yield from _admissions(statement.body)


def _clauses(test, passing):
    """Each way to let more pass by taking one clause away: the node, its stand-in, and the clause."""
    if isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        yield from _clauses(test.operand, not passing)
    elif isinstance(test, ast.BoolOp):
        each_is_needed = isinstance(test.op, ast.And) == passing
        parts = [(part, list(_clauses(part, passing))) for part in test.values]
        finer = [clause for _, clauses in parts if each_is_needed or len(clauses) > 1 for clause in clauses]
        yield from finer or [(test, ast.Constant(passing), test)]
    elif _calls(test, "all" if passing else "any") and isinstance(test.args[0], ast.GeneratorExp):
        yield from _clauses(test.args[0].elt, passing)
    elif passing and isinstance(test, ast.Compare) and [type(op) for op in test.ops[1:]] in _ORDERS:
        first = ast.Compare(test.left, test.ops[:1], test.comparators[:1])
        second = ast.Compare(test.comparators[0], test.ops[1:], test.comparators[1:])
        yield from [(test, second, first), (test, first, second)]
    elif not (passing and re.match(r"op (==|in) ", ast.unparse(test))):  # that only picks a case
        yield test, ast.Constant(passing), test


_ORDERS = ([ast.Lt], [ast.LtE])


def _premises(node):
    """The parts of a conjunction that is being built, or the premise of an implication."""
    parts = []
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitAnd):
        parts = [node.left, node.right]
    elif isinstance(node, ast.AugAssign) and isinstance(node.op, ast.BitAnd):
        parts = [node.value]
    elif _calls(node, "conjunction"):
        parts = [part.value if isinstance(part, ast.Starred) else part for part in node.args]
        starred = {part.value for part in node.args if isinstance(part, ast.Starred)}
        parts = [getattr(part, "elt", part) if part in starred else part for part in parts]
    elif _calls(node, "when", "implies"):
        parts = node.args[:1]
    elif _calls(node, "make") and ast.unparse(node.args[0]) == "'implies'":
        parts = node.args[1:2]
    return [part for part in parts if not (isinstance(part, ast.BinOp | ast.Call) and _joins(part))]


def _joins(node):
    return _calls(node, "conjunction") or isinstance(getattr(node, "op", None), ast.BitAnd)


def _alternatives(node):
    if isinstance(node, ast.IfExp):
        plainly_true = ast.unparse(node.test) == f"{ast.unparse(node.body)} is TRUE"
        return [*_alternatives(None if plainly_true else node.body), *_alternatives(node.orelse)]
    return [] if node is None else [node]
