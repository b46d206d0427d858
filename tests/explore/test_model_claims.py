"""The engine's side of a conjecture, on a model that knows nothing of ARQ."""

from functools import partial

import grimp

from verifier.deciding.cases import ModelClaim, decide_cases
from verifier.kernel.logical.deduction import generalise
from verifier.kernel.logical.probability import compare_events
from verifier.kernel.terms import ONE, ZERO, num
from verifier.language import Law, Pr, laws, reals
from verifier.limits.settings import Settings
from verifier.result import Result, Verdict
from verifier.tactics.steps import detach, follows
from verifier.tactics.supplied import Lemmas, SuppliedProver

x, y = reals("x y")
(law,) = laws("law")
CHANCE = Pr(y < x, y, law)


def at_most(smaller, larger):
    inclusion = compare_events((smaller,), (larger,))
    return detach(inclusion, generalise(y, follows(inclusion.conclusion.args[0].args[1])))


class UnitInterval:
    def __init__(self, given):
        self.quick = [lambda goal, budget: Lemmas([at_most(ZERO, CHANCE), at_most(CHANCE, ONE)])]
        self.thorough = []

    def definedness(self, needed, budget):
        return []


class Listed:
    def __init__(self, *points):
        self.points, self.failed = points, len(points)

    def margins(self, budget):
        return (0.5,)

    def tightest(self):
        return None

    def suspects(self, budget, thorough):
        yield iter(self.points)


def decided(show, *points):
    claims = {
        n: ModelClaim(
            "c",
            show(n),
            (x > 0,),
            scope={"n": [n]},
            screen=Listed(*points),
            prover=partial(SuppliedProver, supply=UnitInterval),
        )
        for n in (1, 2)
    }
    return decide_cases(Result("c", Verdict.UNKNOWN, None, scope={"n": [1, 2]}), "n", claims, Settings())


def test_lemmas_prove_every_case():
    result = decided(lambda n: CHANCE ** (n + 1) <= CHANCE)
    assert result.verdict == "proved"
    assert [part.scope for part in result.evidence] == [{"n": [1]}, {"n": [2]}]


def test_one_open_case_leaves_the_whole_open():
    result = decided(lambda n: n * CHANCE <= 1)
    assert (result.verdict, result.remarks) == ("supported", ("Proved for n = 1; open for n = 2.",))


def test_one_counterexample_refutes_the_whole_within_its_own_scope():
    result = decided(lambda n: n * CHANCE <= 1, {x: num(1) * 3 / 4, law: Law("uniform")})
    assert (result.verdict, result.scope) == ("refuted", {"n": [2]})
    assert result.failed == 2  # the screen of each case has the one point


def test_no_module_of_arq_is_in_an_import_circle():
    graph = grimp.build_graph("verifier", cache_dir=None)  # with late and TYPE_CHECKING imports
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    ours = graph.find_descendants("verifier.arq")
    assert [module for module in ours if imports[module] & graph.find_downstream_modules(module)] == []
