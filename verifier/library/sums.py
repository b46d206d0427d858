"""Finite sums. Sequences are indexed from 1 to N; set them by name: `p.use(telescoping, x=..., N=...)`."""

from collections.abc import Callable

from verifier.kernel.terms import Operand, Term
from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    ForAll,
    Implies,
    Lambda,
    Product,
    Sum,
    integers,
    reals,
    sequences,
)
from verifier.proof import Lemma, Proof, at, lemma

__all__ = [
    "abel_inequality", "cauchy_schwarz", "ends_lowest", "exchange_of_sums", "partial_sums", "positive_mean",
    "positive_term", "product_inequality", "summation_by_parts", "telescoping", "term_below_sum",
]  # fmt: skip

i, j, k, N = integers("i j k N")
w, x, y = sequences("w x y")
(c,) = reals("c")


def total(term: Operand, last: Operand = N) -> Term:
    return Sum(term, (k, 1, last))


def each(formula: Term) -> Term:
    return ForAll((k, 1, N), formula)


telescoping = Lemma("Telescoping", [N >= 0], Eq(total(x(k) - x(k - 1)), x(N) - x(0)))


@lemma(
    "Summation by parts",
    [N >= 0],
    Eq(total(Sum(x(i), (i, 1, k)) * w(k)), total(x(k) * (total(w(k)) - Sum(w(i), (i, 1, k - 1))))),
)
def summation_by_parts(p: Proof) -> None:
    left, before = Sum(x(i), (i, 1, k)) * w(k), x(k) * Sum(w(i), (i, 1, k - 1))
    product = ForAll((j, 0, N), Eq(total(left, j) + total(before, j), total(x(k), j) * total(w(k), j)))
    whole = at(p.induction(product, "the rule for a product").qed(), N)
    with p.step(
        ForAll(c, Eq(total(x(k) * (c - Sum(w(i), (i, 1, k - 1)))), c * total(x(k)) - total(before)))
    ) as s:
        s.termwise(s.goal, k).qed()
    p.qed(whole, at(s.theorem, total(w(k))))


def exchange_of_sums(term: Callable[[Term, Term], Term]) -> Lemma:
    """A sum over 1 <= i <= k <= N, by rows or by columns. `term(k, i)` may not use the indices i, j and k."""

    def sides(last: Term) -> Term:
        return Eq(total(Sum(term(k, i), (i, 1, k)), last), Sum(Sum(term(k, i), (k, i, last)), (i, 1, last)))

    def script(p: Proof) -> None:
        with p.induction(ForAll((j, 0, N), sides(j))) as s:
            now, before = (Sum(Sum(term(k, i), (k, i, last)), (i, 1, j)) for last in (j, j - 1))
            column = s.termwise(Eq(now, before + Sum(term(j, i), (i, 1, j))), i).qed()
            s.qed(column)
        p.qed(at(s.theorem, N))

    return Lemma("Exchange of sums", [N >= 0], sides(N), script)


partial_sums = Lemma(
    "Partial sums of non-negative terms",
    [each(x(k) >= 0)],
    ForAll((j, 0, N), Between(0, total(x(k), j), total(x(k)))),
)
term_below_sum = Lemma(
    "No non-negative term exceeds the sum", [each(x(k) >= 0)], ForAll((j, 1, N), x(j) <= total(x(k)))
)


@lemma("A positive sum has a positive term", [total(x(k)) > 0], Exists((j, 1, N), x(j) > 0))
def positive_term(p: Proof) -> None:
    p.qed(p.termwise(Implies(~p.goal, total(x(k)) <= 0), k).qed())


@lemma(
    "A weighted mean of positive numbers is positive",
    [each((w(k) >= 0) & (x(k) > 0)), total(w(k)) > 0],
    total(w(k) * x(k)) > 0,
)
def positive_mean(p: Proof) -> None:
    heavy = p.obtain(i, p.use(positive_term, x=w))
    p.qed(heavy, at(p.use(term_below_sum, x=Lambda(k, w(k) * x(k))), i))


ends_lowest = Lemma(
    "A falling sequence ends lowest", [ForAll((k, 2, N), x(k) <= x(k - 1))], ForAll((j, 1, N), x(N) <= x(j))
)


@lemma(
    "Abel's inequality",
    [
        N >= 0,
        each(w(k) >= 0),
        ForAll((k, 2, N), w(k) <= w(k - 1)),
        ForAll((j, 1, N), total(x(k), j) <= total(y(k), j)),
    ],
    total(w(k) * x(k)) <= total(w(k) * y(k)),
)
def abel_inequality(p: Proof) -> None:
    lead = total(y(k), j) - total(x(k), j)
    with p.induction(ForAll((j, 0, N), total(w(k) * y(k), j) - total(w(k) * x(k), j) >= w(j) * lead)) as s:
        s.qed()
    p.qed(at(s.theorem, N))


@lemma(
    "Cauchy-Schwarz",
    [N >= 0, each(And(x(k) >= 0, y(k) >= 0, w(k) ** 2 <= x(k) * y(k)))],
    total(w(k)) ** 2 <= total(x(k)) * total(y(k)),
)
def cauchy_schwarz(p: Proof) -> None:
    """With x = u**2, y = v**2 and w = u*v this is the usual form."""
    xs, ws, ys = total(x(k)), total(w(k)), total(y(k))
    with p.termwise(
        ForAll(c, c**2 * xs - 2 * c * ws + ys >= 0), k, "a quadratic that is never negative"
    ) as s:
        s.qed(at(p.have(each(And(x(k) >= 0, y(k) >= 0, w(k) ** 2 <= x(k) * y(k)))), k))
    p.have(Implies(xs > 0, p.goal), at(s.theorem, ws / xs))
    p.have(Implies(Eq(xs, 0), p.goal), at(s.theorem, (ys + 1) / (2 * ws)))
    p.have(xs >= 0)


@lemma("The product inequality", [N >= 0, each(x(k) >= 0)], 1 + total(x(k)) <= Product(1 + x(k), (k, 1, N)))
def product_inequality(p: Proof) -> None:
    so_far = (total(x(k), j) >= 0) & (1 + total(x(k), j) <= Product(1 + x(k), (k, 1, j)))
    p.qed(at(p.induction(ForAll((j, 0, N), so_far)).qed(), N))
