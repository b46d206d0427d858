"""`verifier arq`, as a script would call it."""

import json
import math
import signal
import sys

import pytest

from verifier.arq import evaluate
from verifier.arq.model import METRICS
from verifier.cli import main
from verifier.cli.model_checks import check_model
from verifier.limits.settings import Settings
from verifier.recheck import entries_in, recheck

EVAL = "eval --protocol inr --channel long --fading uniform --pb 1/4 --powers 6,6"
OPTIMIZE = "optimize --objective long_term_throughput --protocol inr --fading rayleigh --snr-db -3"
LEAST = "optimize --protocol rtd --fading rayleigh --rate 1"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(command):
        monkeypatch.setattr(sys, "argv", ["verifier", "arq", *command.split()])
        handler = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as end:
            main()
        signal.signal(signal.SIGTERM, handler)
        return end.value.code, *capsys.readouterr()

    return run


def test_eval_prints_the_six_metrics(run):
    code, out, _ = run(f"{EVAL} --rate log(4) --json")
    metrics = json.loads(out)
    assert code == 0 and tuple(metrics) == METRICS and metrics["outage"] == 1 / 4


def test_digits_are_strings_and_a_comma_inside_brackets_splits_nothing(run):
    _, out, _ = run(
        "eval --protocol rtd --fading uniform --powers log(8,2),6 --rate log(4) --digits 25 --json"
    )
    assert json.loads(out)["outage"] == "0." + "3" * 25


def test_eval_falls_back_to_floats_and_says_so_unless_digits_were_promised(run, monkeypatch):
    def refuse(*_, **__):
        raise evaluate.OutOfReach("too many rounds")

    monkeypatch.setattr(evaluate, "metrics", refuse)
    code, out, err = run(f"{EVAL} --rates log(4),log(2) --json")
    assert code == 0 and json.loads(out)["outage"] == pytest.approx(1 / 4) and "out of reach" in err
    assert run(f"{EVAL} --rate 1 --digits 20")[0] == 2


@pytest.mark.parametrize(("option", "key"), [("", "rate"), ("--variable-length", "rates")])
def test_an_optimum_can_be_pasted_into_eval(run, option, key):
    code, out, _ = run(f"{OPTIMIZE} --pb 1/10 {option} --json")
    best = json.loads(out)
    assert code == 0 and best["confirmed"] and math.isclose(best["average_power"], 10**-0.3)
    shown = dict(line.split(maxsplit=1) for line in run(f"{OPTIMIZE} --pb 1/10 {option}")[1].splitlines())
    design = f"--powers {shown['powers']} --{key} {shown[key]}"
    again = json.loads(run(f"eval --protocol inr --fading rayleigh --pb 0.1 {design} --json")[1])
    assert again == pytest.approx({name: best[name] for name in METRICS}, rel=1e-15)


def test_the_model_is_printed_with_its_defaults(run):
    design = "eval --protocol rtd --powers 6,6,6 --rate 1 --p-nack 1/4"
    model = "rtd, long channel, M = 2, p_ack = 0, p_nack = 0.25, fading paper-nakagami:2"
    assert model in run(design)[1] and model in run(f"{design} --json")[2]
    shown = run(f"{OPTIMIZE} --uniform")[1]
    assert "inr, long channel, M = 1, pb = 0, fading rayleigh" in shown and "not proved" in shown


def test_a_range_of_snrs_gives_each_its_own_optimum(run):
    answers = json.loads(run(f"{OPTIMIZE} --uniform --snr-db -0.1..0.25:0.1,7 --json")[1])["results"]
    assert [answer["snr_db"] for answer in answers] == [-0.1, 0, 0.1, 0.2, 7]
    assert all(a["powers"][0] == pytest.approx(10 ** (a["snr_db"] / 10)) for a in answers)
    assert run(f"{OPTIMIZE} --uniform --snr-db 0..1")[1].startswith("snr_db  long_term_throughput  rate")


@pytest.mark.parametrize("target", [1e-6, 0.999])
def test_the_least_power_for_an_outage_is_that_of_the_closed_form(run, target):
    best = json.loads(run(f"{LEAST} --uniform --target-outage {target} --json")[1])
    least = 10 * math.log10(math.expm1(1) / 2 / -math.log1p(-target))
    assert best["outage"] <= target and best["confirmed"]
    assert best["snr_db"] == pytest.approx(least, abs=2e-3)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{EVAL} --rate 1 --powers 1,-2", "negative"),
        (f"{EVAL} --rate 1 --pb 1.01", "[0, 1]"),
        (f"{EVAL} --rates 1,1", "must fall"),
        (f"{EVAL} --rate 1 --fading raleigh", "rayleigh"),
        (f"{EVAL} --rate 1 --digits 0", "digits"),
        (EVAL, "rate"),
        (f"{OPTIMIZE} --pb -1/2", "[0, 1]"),
        (f"{OPTIMIZE} --pb x", "not a number"),
        (f"{OPTIMIZE} --rate log(-1)", "no real value"),
        (f"{OPTIMIZE} --fading any", "no law"),
        (f"{OPTIMIZE} --objective outage", "no minimum"),
        (f"{OPTIMIZE} --objective delay_limited_throughput --variable-length", "no maximum"),
        (f"{OPTIMIZE} --seed -1", "seed"),
        (f"{OPTIMIZE} --snr-db 0:10:2", "A..B:STEP"),
        (f"{OPTIMIZE} --snr-db 0...5", "A..B:STEP"),
        (f"{OPTIMIZE} --snr-db 5..0", "upwards"),
        (f"{OPTIMIZE} --snr-db 0..10:1e-9", "at most 1,000"),
        (f"{OPTIMIZE} --snr-db 0..200:100", "150 dB"),
        (f"{OPTIMIZE} --target-outage 0.1", "either"),
        (f"{LEAST} --target-outage 0", "target outage"),
        (f"{LEAST} --target-outage 0.1 --objective long_term_throughput", "goes with"),
        (f"{LEAST} --target-outage 0.1 --uniform --fading discrete:0@1/2,1@1/2", "no design"),
        (f"{OPTIMIZE} --channel short --retransmissions 30 --timeout 0.05", "no answer within"),
        ("figures --fading nakagami:-1", "nakagami"),
        ("figures --jobs 0", "jobs"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(run, command, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, err = run(command)
    assert (code, out) == (2, "") and err.count("error:") == 1 and message in err
    assert not list(tmp_path.iterdir())


CERTIFY = "optimize --objective outage --protocol basic --fading uniform --rate log(2) --pb 1/3 --certify"


def test_a_certified_optimum_is_saved_with_its_figures_and_its_exact_model(run, tmp_path):
    code, out, _ = run(f"{CERTIFY} --retransmissions 0 --snr-db 10 --gap 0.01 --json --out {tmp_path}")
    answer = json.loads(out)
    assert code == 0 and answer["certified"] and answer["bound"] < answer["value"] <= answer["reached"]
    assert 0.009 < answer["gap"] <= 0.01

    def faults(report):
        (tmp_path / "report.json").write_text(report)
        found = recheck(tmp_path, entries_in(tmp_path), Settings(jobs=1), check_model)
        return [bool(outcome.fault) for _, outcome in found]

    report = (tmp_path / "report.json").read_text()
    assert json.loads(report)["results"][0]["command"] == (
        "verifier arq optimize --protocol basic --objective outage --snr-db 10 --retransmissions 0"
        " --channel long --fading uniform --pb 1/3 --rate 'log(2)' --certify --gap 0.01 --seed 0"
    )
    assert faults(report) == [False, False]
    assert faults(report.replace(str(answer["bound"]), str(answer["reached"]))) == [False, True]
    assert faults(report.replace("1/3", "1/4")) == [True, True]


def test_a_gap_that_is_not_reached_shows_in_the_words_and_the_exit_code(run, monkeypatch):
    monkeypatch.setattr("verifier.arq.certified.optima.unbeaten", lambda *_: None)
    code, out, _ = run(f"{CERTIFY} --snr-db 5..5")
    assert code == 3 and "optimality at 5 dB: not proved: this design is within the budget" in out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{OPTIMIZE} --gap 0.1", "go with --certify"),
        (f"{OPTIMIZE} --certify --gap 0", "must lie between"),
        (f"{OPTIMIZE} --certify --pb 1/pi", "rational feedback errors"),
        (f"{LEAST} --target-outage 0.1 --certify", "needs --snr-db"),
    ],
)
def test_certifying_refuses_what_it_cannot_do(run, options, cause):
    code, _, error = run(options)
    assert code == 2 and cause in error
