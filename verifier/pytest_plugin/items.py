"""The collectors, tests and report of the pytest plugin."""

from __future__ import annotations

import pickle
import shlex
import sys
from base64 import b64decode, b64encode
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pytest

from verifier.claim import AnyClaim, Claim
from verifier.deciding.rerun import Rerunner
from verifier.deciding.runner import Runner
from verifier.errors import InputError, SoundnessAlarm
from verifier.limits.settings import CHECK_TIMEOUT, Settings
from verifier.loading import claims_held_by, load_claims
from verifier.loading.python_files import salvaged, stated_by
from verifier.report import folder
from verifier.report.commands import check_command, is_part_of_a_package, path_from
from verifier.report.data import Unreadable
from verifier.report.document import Report, proof_name
from verifier.report.text import account, cautions, printable
from verifier.result import Result, Verdict

_RUNNER = pytest.StashKey[tuple[Runner, dict["ClaimTest", int]]]()


def _option(config: pytest.Config, name: str) -> Any:
    return config.getoption(f"verifier_{name}") or config.getini(f"verifier_{name}")


def _report_folder(config: pytest.Config) -> Path | None:
    base = config.invocation_params.dir if config.getoption("verifier_out") else config.rootpath
    return base / _option(config, "out") if _option(config, "out") else None


def _cache_folder(config: pytest.Config) -> Path | None:
    """Where proofs wait for the next session, if there is no report to hold them."""
    if hasattr(config, "cache") and not _option(config, "out"):
        with suppress(OSError):
            return config.cache.mkdir("verifier")
    return None


def _settings(config: pytest.Config) -> Settings:
    try:
        seed, timeout = int(_option(config, "seed") or 0), float(_option(config, "timeout") or CHECK_TIMEOUT)
        return Settings(
            seed, timeout, jobs=1, keep_proofs=bool(_option(config, "out")) or hasattr(config, "cache")
        )
    except (InputError, ValueError) as error:
        raise pytest.UsageError(f"--verifier-seed or --verifier-timeout: {error}") from error


def configure(config: pytest.Config) -> None:
    """Refuse bad options before anything is collected, and set up the report if one is asked for."""
    settings = _settings(config)
    if out := _report_folder(config):
        config.pluginmanager.register(ReportWriter(config, settings, out))


class ClaimFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        errors: list[Unreadable] = []
        try:
            claims = load_claims(self.path, allow_empty=self.path.suffix == ".py", errors=errors)
        except InputError as error:
            raise self.CollectError(printable(str(error), keep="\n")) from error
        for claim in claims:
            yield ClaimTest.from_parent(self, name=printable(claim.id), claim=claim)
        yield from _failing(self, errors)


def _failing(file: pytest.File, errors: Sequence[Unreadable]) -> Iterator[UnreadableTest]:
    return (UnreadableTest.from_parent(file, name=printable(e.id or "unreadable"), error=e) for e in errors)


def salvaged_items(module: pytest.Module, failure: BaseException) -> list[pytest.Item | pytest.Collector]:
    """What can be collected from a module that pytest could not import."""
    errors: list[Unreadable] = []
    module.obj = salvaged(module.path, failure, errors)
    return [*module.collect(), *_failing(module, errors)]


def items_for(module: pytest.Module, value: object) -> list[ClaimTest]:
    """The tests for one of a module's values: a claim, or a list of claims."""
    return [ClaimTest.from_parent(module, name=printable(c.id), claim=c) for c in claims_held_by(value)]


def without_repeats(items: Sequence[pytest.Item]) -> list[pytest.Item]:
    """Each claim once, however many modules import it, and under however many names its own is imported."""

    def identity(claim: AnyClaim) -> object:
        return (claim.source, claim.id, claim.statement) if isinstance(claim, Claim) else id(claim)

    first: dict[object, ClaimTest] = {}
    return [
        item
        for item in items
        if not isinstance(item, ClaimTest) or first.setdefault(identity(item.claim), item) is item
    ]


class UnreadableTest(pytest.Item):
    def __init__(self, *, error: Unreadable, **options: Any) -> None:
        super().__init__(**options)
        self.error = error
        self.add_marker("claim")

    def runtest(self) -> None:
        pytest.fail(printable(self.error.message, keep="\n"), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"claim {self.name}"


class ClaimTest(pytest.Item):
    def __init__(self, *, claim: AnyClaim, **options: Any) -> None:
        super().__init__(**options)
        self.claim, self.settings = claim, _settings(self.config)
        self.result: Result | None = None
        self.add_marker("claim")

    @property
    def command(self) -> str:
        start, settings = self.config.invocation_params.dir, self.settings
        if home := self._home():
            return check_command([path_from(start, home)], self.claim.id, settings)
        test = path_from(start, self.path) + f"::{self.name}" * ("::" not in self.name)
        options = [f"--verifier-seed={settings.seed}", f"--verifier-timeout={settings.timeout}"]
        return shlex.join(["pytest", test, *options])

    def _home(self) -> Path | None:
        """The file in which `verifier check` finds the claim, unless that takes pytest's own imports."""
        if self.path.suffix == ".py" and self.config.getini("pythonpath"):
            return None
        if not isinstance(self.parent, pytest.Module) or self.claim in stated_by(self.parent.obj):
            return self.path
        source = getattr(self.claim, "source", "")
        modules = [module for module in sys.modules.values() if getattr(module, "__file__", None) == source]
        found = source.lower().endswith(".toml") or any(self.claim in stated_by(module) for module in modules)
        return Path(source) if found else None

    def runtest(self) -> None:
        runner, indices = self._runner()
        try:
            ((_, result),) = runner.results([indices[self]])
        except SoundnessAlarm as alarm:
            self.session.shouldstop = "soundness alarm"
            raise pytest.fail.Exception(f"soundness alarm: {alarm}", pytrace=False) from None
        except InputError as error:
            raise pytest.fail.Exception(printable(str(error), keep="\n"), pytrace=False) from None
        self.result = result
        self._cache(result)
        self.user_properties.append(("verdict", str(result.verdict)))
        self.user_properties += [("variant", True)] * result.variant
        self.user_properties += [("verifier_note", line) for line in cautions([result])]
        nearly = result.verdict is Verdict.SUPPORTED and result.expected == Verdict.PROVED
        allowed = nearly and not result.crashed and _option(self.config, "allow_supported")
        if not (result.as_expected or allowed):
            outcome = "the check crashed" if result.crashed else f"the verdict is {result.verdict}"
            heading = f"expected {result.expected}, but {outcome}"
            reproduce = f"To reproduce: {printable(self.command)}"
            pytest.fail(f"{heading}\n\n{account(result)}\n\n{reproduce}", pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"claim {self.name}"

    def _cache(self, result: Result) -> None:
        """The files are named after the test, so that its next proofs replace them."""
        if cache := _cache_folder(self.config):
            names = (
                proof_name(result.id, f"{self.nodeid!a} {part.scope!a}".encode()) for part in result.evidence
            )
            with suppress(OSError):
                files = {name: part.saved for name, part in zip(names, result.evidence, strict=True)}
                folder.write_whole(files, cache / "proofs")

    def _runner(self) -> tuple[Runner, dict[ClaimTest, int]]:
        """One worker serves the whole session, so that claims share their lemmas."""
        if _RUNNER not in self.config.stash:
            tests = [item for item in self.session.items if isinstance(item, ClaimTest)]
            saved = _report_folder(self.config) or _cache_folder(self.config)
            folders = [saved] if saved and not _option(self.config, "fresh") else []
            runner = Rerunner([test.claim for test in tests], self.settings, folders)
            self.config.add_cleanup(runner.close)
            self.config.stash[_RUNNER] = runner, {test: index for index, test in enumerate(tests)}
        return self.config.stash[_RUNNER]


def _selects(config: pytest.Config) -> bool:
    """Whether the command line may keep claims from being collected."""
    options = ("ignore", "ignore_glob", "lf")
    named = any("::" in word or is_part_of_a_package(Path(word)) for word in config.args)
    return named or any(config.getoption(name, None) for name in options)


class ReportWriter:
    """Gathers results from the tests' reports, which is how they travel from xdist's workers."""

    def __init__(self, config: pytest.Config, settings: Settings, out: Path) -> None:
        self.folder, self.settings = out, settings
        self.is_worker = hasattr(config, "workerinput")
        self.checked: dict[int, tuple[Result, str]] = {}
        self.errors: list[Unreadable] = []
        self.collected: list[pytest.Item] = []  # before any option or hook selects among them
        self.message, self.passed_over, self.total = "", False, 0
        self.lock = ExitStack()
        config.add_cleanup(self.lock.close)

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        self.session = session

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self.collected += [item] * isinstance(item, ClaimTest | UnreadableTest)

    def pytest_collection_finish(self) -> None:
        self.total = len(without_repeats(self.collected))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, Any]:
        report = yield
        if isinstance(item, ClaimTest) and item.result is not None and report.when == "call":
            position = item.config.stash[_RUNNER][1][item]
            sent = position, self.total, item.result, item.command
            report.verifier_result = b64encode(pickle.dumps(sent)).decode()
        if isinstance(item, UnreadableTest) and report.when == "call":
            report.verifier_error = asdict(item.error)
        return report

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self.passed_over |= report.failed

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if error := getattr(report, "verifier_error", None):
            self.errors.append(Unreadable(**error))
        if not self.is_worker and (packed := getattr(report, "verifier_result", None)):
            if not self.checked:  # not before, so that runs with no claim leave the folder alone
                self._take_folder()
            position, self.total, result, command = pickle.loads(b64decode(packed))
            self.checked[position] = result, command

    def _take_folder(self) -> None:
        try:
            self.lock.enter_context(folder.locked(self.folder))
        except InputError as error:
            self.message, self.session.shouldstop = f"error: {error}", "no report can be saved"

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if self.message:
            session.exitstatus = pytest.ExitCode.USAGE_ERROR
        if self.message or not self.checked or exitstatus == pytest.ExitCode.INTERRUPTED:
            return
        commands = {id(result): command for result, command in self.checked.values()}
        results = [self.checked[position][0] for position in sorted(self.checked)]
        whole = len(results) == self.total and not (self.passed_over or _selects(session.config))
        report = Report(results, self.settings, lambda r: commands[id(r)], errors=self.errors, whole=whole)
        try:
            folder.save(report, self.folder, partial=True)  # a session may run any part of the claims
            self.message = f"verifier report: {self.folder / 'report.html'}"
        except InputError as error:
            self.message, session.exitstatus = f"error: {error}", pytest.ExitCode.USAGE_ERROR

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.message:
            terminalreporter.write_line(printable(self.message))
