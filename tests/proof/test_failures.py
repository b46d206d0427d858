"""A step that fails says what would close it, and pasting that closes it."""

import pytest

from verifier.errors import ProofError
from verifier.language import Eq, ForAll, Implies, Named, Sum, integers, log, reals, sequences
from verifier.library.logs import log_of_sum
from verifier.proof import at, claim, failure, lemma, routine, run_script

x, y, z = reals("x y z")
k, n = integers("k n")
(a,) = sequences("a")
power = Named("power", x**2)
energy = Named("energy", power + 1)


@pytest.fixture(autouse=True)
def routine_alone(monkeypatch):
    _ = log_of_sum.theorem  # its own proof needs the automatic prover
    monkeypatch.setattr(routine, "_by_search", lambda *_: None)
    monkeypatch.setattr(failure, "SECONDS_FOR_A_COUNTEREXAMPLE", 0)
    monkeypatch.setattr(failure, "SECONDS_FOR_CITATIONS", 60)
    monkeypatch.setattr(failure, "SECONDS_FOR_A_SIDE_FACT", 60)


def advice(given, show, script):
    with pytest.raises(ProofError) as error:
        run_script(claim("c", given, show)(script))
    return [line.strip() for line in str(error.value).splitlines()[3:]]


def test_an_uncited_fact_is_called_by_the_name_that_the_proof_gave_it():
    def script(p):
        product = p.have(x * y >= 1)
        unrelated = p.have(z <= 5)  # noqa: F841
        p.have(x * y * z >= z, *[product][:cited])

    given, cited = [x * y >= 1, z >= 0, z <= 5], 0
    assert advice(given, z >= 0, script) == ["it closes if you also cite: product"]
    cited = 1
    assert run_script(claim("c", given, z >= 0)(script)).verdict == "proved"


def test_a_fact_with_no_name_is_spelt_as_python():
    (line,) = advice([Eq(x * y, 1), z >= 0], z >= 0, lambda proof: proof.have(x * y * z >= z))
    assert line == "it closes if you also cite: proof.have(Eq(x * y, 1))"


def test_definitions_are_named_to_the_depth_needed():
    lines = advice([], energy >= 1, lambda p: None)
    assert lines == ["it closes if you give its `have` or `step`: unfold=[energy, power]"]


def test_an_instance_is_found_at_a_term_of_the_goal():
    def script(p):
        every = p.have(everywhere)
        p.qed(*[at(every, x + 1)][:cited])

    everywhere, cited = ForAll(y, Sum(y * a(k), (k, 1, n)) <= 7), 0
    show = Sum((x + 1) * a(k), (k, 1, n)) <= 7
    assert advice([everywhere], show, script) == ["it closes if you also cite: at(every, x + 1)"]


def test_a_lemma_is_matched_to_the_goal():
    given = [n >= 0, ForAll((k, 1, n), a(k) >= 0)]
    show = log(1 + Sum(a(k), (k, 1, n))) <= Sum(log(1 + a(k)), (k, 1, n))
    (line,) = advice(given, n >= 0, lambda p: p.have(show))
    pasted = line.removeprefix("it closes if you also cite: ")
    assert pasted.startswith(f"p.use({log_of_sum.script.__name__}, ")
    repaired = claim("c", given, n >= 0)(lambda p: p.have(show, eval(pasted, {**globals(), "p": p})))
    assert run_script(repaired).verdict == "proved"


def test_an_axiom_is_matched_to_the_goal():
    (line,) = advice([x > 0, y > 0], x > 0, lambda p: p.have(Eq(log(x * y), log(x) + log(y))))
    assert 'p.instance(axiom("log-product"), ' in line


@lemma("A lemma whose proof fails", [], Implies(x > 0, z * log(x) >= 0))
def unsound(p):
    pass


def test_a_lemma_that_does_not_check_is_not_offered_and_a_missing_sign_is():
    assert advice([x > 1], x > 0, lambda p: p.have(z * log(x) >= 0)) == ["it would follow from: z >= 0"]


def test_a_step_that_succeeds_looks_for_nothing(monkeypatch):
    monkeypatch.setattr(failure, "_advice", None)
    assert run_script(claim("c", [x > 1], x > 0)(lambda p: p.have(x >= 1))).verdict == "proved"
