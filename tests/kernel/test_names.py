"""No name matters: a free variable may take one that is bound nearby, or one that the kernel would pick."""

from itertools import permutations, product

import pytest

from verifier.intervals import enclosure
from verifier.kernel.approach import spelled_out
from verifier.kernel.definedness import defined, fails, holds
from verifier.kernel.enclosures.primitives import fundamental_theorem, limit, telescoping_series
from verifier.kernel.expectation import expectation
from verifier.kernel.interval import Interval
from verifier.kernel.logical.calculus import derivative, regular, unique_root
from verifier.kernel.logical.deduction import congruence
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.exchanges import dominated_limit
from verifier.kernel.logical.expectations import draw_member, independent_product, linear_expectation
from verifier.kernel.logical.extrema import completeness
from verifier.kernel.logical.integrals import add_totals, compare_totals, continuous_integrand, dominated
from verifier.kernel.logical.normal import normal
from verifier.kernel.logical.probability import compare_events, distribution, independence, total_probability
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import BINDERS, OO, TRUE, Term, make, num, subterms, var
from verifier.language import Discrete, Eq, Independent, Law, exp, integers, reals, sequences

x, p, q, r = reals("x p q r")  # x, k and g are bound; the others are free
k, i, j = integers("k i j")
g, u, v = sequences("g u v")
COIN, UNIFORM = Discrete((0, num(1) / 4), (2, num(3) / 4)), Law("uniform")
NAMES = {"real": ["x", "x_1", "s", "t", "a", "b"], "integer": ["k", "k_1", "n"], "sequence": ["g", "g_1"]}


def integral(body, low=0, high=1):
    return make("integral", x, body, low, high)


def function(bound, body):
    return make("lambda", bound, body, data="")


def draws(event):
    return make("pr", g, event, Independent(COIN))


def recursion(body):
    return make("rec", g, function(k, body), 0, data="f")


def replaced(term, old, new):
    return substitute(term, {old: new})


USES = {
    "substitute": (replaced, integral(x * var("z") * p), var("z"), q * r),
    "congruence of sequences": (congruence, g(0), g, function(k, k + i), function(k, k + j)),
    "congruence of functions": (
        congruence,
        var("f", "function")(0),
        var("f", "function"),
        *(function(x, x + c) for c in (p, q)),
    ),
    "unfold a recursion": (unfold, recursion(g(k - 1) + i)(j)),
    "derivative of a sum": (derivative, make("sum", k, k * p * j, 1, i), p),
    "derivative in an index": (derivative, make("sum", k, k * j, 1, i), i),
    "continuity of a sum": (lambda *args: regular(*args, False), make("sum", k, 1 / (k + p), i, j), p),
    "unique root": (unique_root, make("root", x, x - p, q, r)),
    "defined sum": (defined, make("sum", k, 1 / (k + j), 1, i)),
    "defined integral": (defined, integral(1 / (x + p), q, r)),
    "defined density": (defined, make("density", x, x + p, 0, q)),
    "defined event": (defined, make("pr", x, 1 / (x - p) > 0, make("density", x, x, 0, q))),
    "defined draws": (defined, draws(1 / (g(i) - u(j)) > 0)),
    "defined recursion": (defined, recursion(g(k - 1) / (k + i))(j)),
    "defined sum in a recursion": (defined, recursion(make("sum", k, g(k), 0, i))(j)),
    "holds for all": (holds, make("forall", k, 1 / (k + i) > 0)),
    "fails for some": (fails, make("exists", x, 1 / (x + p) > 0)),
    "proper integral": (
        lambda *args: fundamental_theorem(*args[:2], False, args[2]),
        integral(x, 0, p),
        function(x, x * q),
        r > 0,
    ),
    "improper integral": (
        lambda *args: fundamental_theorem(*args[:2], True, args[2]),
        integral(x, p, OO),
        function(x, q / (1 + x**2)),
        (q > 0) & (q < 1) & (r < 0),
    ),
    "limit": (lambda f: limit(f, var("z"), OO, -1, TRUE), p + 1 / var("z")),
    "telescoping": (
        telescoping_series,
        make("sum", k, k, i, OO),
        function(k, 1 / k + j),
        var("m", "integer") > 0,
    ),
    "continuous integrand": (continuous_integrand, integral(1 / (x + r), p, q)),
    "compare totals": (
        lambda *args: compare_totals(*args, True),
        integral(x + p, 0, r),
        integral(x + q, 0, r),
    ),
    "add totals": (add_totals, integral(x + p), integral(x + q), integral(x + r)),
    "dominated": (dominated, integral(x + p), integral(x + q)),
    "compare events": (
        lambda a, b, c: compare_events((a,), (b, c)),
        make("pr", x, x < p, COIN),
        make("pr", x, x < q, COIN),
        r,
    ),
    "independence": (
        independence,
        draws(g(j) < u(0)),
        make("pr", x, x < v(0), COIN),
        i + make("floor", var("w", "sequence")(0)),
    ),
    "independence of a drawn law": (
        independence,
        make("pr", g, g(0) < 1, make("iid", law := make("density", x, x, 0, u(0)))),
        make("pr", x, x < 1, law),
        i,
    ),
    "distribution": (lambda level: distribution(make("pr", var("z"), var("z") < level, Law("rician", 1))), p),
    "total probability": (total_probability, make("pr", x, x < p, UNIFORM)),
    "total probability of draws": (
        total_probability,
        make("pr", g, g(j) < u(0) + p, Independent(UNIFORM)),
        i + make("floor", q + v(0)),
    ),
}

ENCLOSED = {
    "improper integral": integral(exp(-p * x), q, OO),
    "singular integral": integral(p / make("sqrt", x)),
    "one draw": make("pr", x, x < p, make("density", x, x + q, 0, r)),
    "several draws": draws(g(0) + g(1) < p + q),
    "draws beside a sequence": draws((g(0) < 1) & Eq(u(0), u(0) + 0 * p)),
}


def renamings(terms):
    """Of one variable, and of two: the name that the kernel picks may be taken too."""
    free = sorted({y for term in terms for y in term.free if y.name in "pqrijmuvw"}, key=repr)
    yield from ({y: var(name, y.kind)} for y in free for name in [*NAMES[y.kind], "k"])
    for a, b in permutations(free, 2):
        if a.kind == b.kind:
            yield {y: var(name, y.kind) for y, name in zip((a, b), NAMES[a.kind], strict=False)}


def nameless(term, free, bound=()):
    """With a number for each bound variable, and with the free ones renamed."""
    if term.op == "var":
        return bound.index(term) if term in bound else free.get(term, term)
    scopes = [(term.args[0], *bound)] * 2 if term.op in BINDERS else []
    scopes += [bound] * (len(term.args) - len(scopes))
    return term.op, term.data, *(nameless(a, free, scope) for a, scope in zip(term.args, scopes, strict=True))


@pytest.mark.parametrize("name", USES)
def test_a_result_is_the_same_under_any_names(name):
    use, *arguments = USES[name]

    def result(renaming):
        found = use(*(substitute(argument, renaming) for argument in arguments))
        return found if type(found) is Term else found.conclusion

    plain = result({})
    for renaming in renamings(arguments):
        assert nameless(result(renaming), {}) == nameless(plain, renaming), renaming


@pytest.mark.parametrize("name", ENCLOSED)
def test_an_enclosure_is_the_same_under_any_names(name):
    def result(renaming):
        box = {renaming.get(y, y): Interval.of(value) for y, value in {p: 1, q: 2, r: 3}.items()}
        return enclosure(substitute(ENCLOSED[name], renaming), box, 20, 1)

    plain = result({})
    assert plain.bounded
    for renaming in renamings([ENCLOSED[name]]):
        assert repr(result(renaming)) == repr(plain), renaming


def test_the_normal_form_does_not_capture_a_variable_with_a_standard_name():
    taken = normal(integral(x)).args[0]
    assert normal(integral(x * taken)).free == {taken}


def family(top):
    return make("family", var("n", "integer"), make("distribution", 0, top, data="Uniform"))


def towards(point, body, value):
    return make("tends", r, body, point, value, data="")


# Here any variable takes any name, bound or free, if the arguments still mean the same.
CLASHES = {
    "completeness": (completeness, make("sup", x, x + p, q, 1)),
    "a limit spelled out": (spelled_out, towards(1, r + p, q)),
    "draws unfolded": (unfold, make("pr", g, g(0) < 1, make("iid", make("density", x, x, 0, j)))),
    "dominated limit": (dominated_limit, towards(q, integral(x * r), integral(x)), integral(p)),
    "linear expectation": (
        lambda mean, constant: linear_expectation(mean, constant),
        expectation(x + g(0), {x: UNIFORM, g: family(j)}),
        q,
    ),
    "draw member": (
        lambda mean, index: draw_member(mean, mean.args[0].args[0], index),
        expectation(g(0) + p, {g: family(1)}),
        j + make("floor", q),
    ),
    "independent product": (
        independent_product,
        expectation(make("product", k, g(k) * u(k) + p, 1, i), {g: family(j), u: family(q)}),
    ),
}


def respelled(term, old, new):
    return new if term is old else make(term.op, *(respelled(a, old, new) for a in term.args), data=term.data)


@pytest.mark.parametrize("name", CLASHES)
def test_a_result_is_the_same_whichever_variable_is_renamed(name):
    def result(arguments):
        found = use(*arguments)
        return found if type(found) is Term else found.conclusion

    use, *arguments = CLASHES[name]
    plain, variables = result(arguments), [part for part in subterms(*arguments) if part.op == "var"]
    free = {y for argument in arguments for y in argument.free}
    for old, spelling in product(variables, ["x", "r", "b", "i", "k", "x_1", "g_1", "g_2"]):
        new = var(spelling, old.kind)
        others, renaming = [respelled(a, old, new) for a in arguments], {old: new}
        same = [nameless(a, {}) for a in others] == [nameless(a, renaming) for a in arguments]
        if same and not (old in free and new in free):
            assert nameless(result(others), {}) == nameless(plain, renaming), renaming
