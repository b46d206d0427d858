"""The table of results, and the progress bar."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from verifier.report import wording
from verifier.report.data import Checked, Unreadable, Verdict
from verifier.report.summary import Summary
from verifier.report.text import printable

_COLOURS = {Verdict.PROVED: "green", Verdict.REFUTED: "red", Verdict.SUPPORTED: "blue"}
_PIPED_WIDTH = 200
_PIPED_INTERVAL, _BAR_INTERVAL = 5.0, 0.1


def table(results: Sequence[Checked]) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text  # a Text is never read as markup

    rows = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in ("claim", "verdict", "witnesses", "seconds", "details"):
        rows.add_column(heading, overflow="fold", justify="right" if heading[0] in "ws" else "left")
    for result in results:
        verdict = Text(result.verdict, _COLOURS.get(result.verdict, "yellow"))
        failed = f"{result.failed:,} of {result.failed + result.witnesses:,} fail"
        seen = failed if result.against and result.failed + result.witnesses else f"{result.witnesses:,}"
        cells = (seen, f"{result.seconds:.2f}", printable(_details(result)))
        rows.add_row(Text(printable(result.id)), verdict, *map(Text, cells))
    console = Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH)
    with console.capture() as captured:
        console.print(rows)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _details(result: Checked) -> str:
    surprise = "" if result.as_expected else "CRASHED" if result.crashed else f"EXPECTED {result.expected}"
    if result.against:
        detail = wording.values(result.counterexample)
    elif result.verdict.certified:
        detail = wording.scope(result.scope)
    else:
        detail = next(iter(result.remarks[-1:]), "").partition("\n")[0]
    return "; ".join(
        filter(None, [surprise, "variant" * result.variant, wording.link_numbers(result), detail])
    )


def statements(summary: Summary) -> str:
    """The rows of the source's statements, and then its faults."""
    rows = summary.statements
    width = max((len(row.name) for row in rows), default=0)
    lines = [f"{row.name:<{width}}  {row.outcome}. {row.assumes}".rstrip() for row in rows]
    if summary.faults and summary.is_marked:
        lines.append(f"{wording.counted(len(summary.faults), 'fault')}: {', '.join(summary.faults)}.")
    return "\n".join(map(printable, lines))


def totals(summary: Summary, results: Sequence[Checked], errors: Sequence[Unreadable]) -> str:
    surprises = sum(not result.as_expected for result in results)
    ending = f"{surprises:,} not as expected." if surprises else "All as expected."
    if errors:
        ending = f"{ending * bool(surprises)} Not checked: {len(errors):,} that could not be read.".lstrip()
    return f"{summary.totals} {ending}"


@contextmanager
def progress(action: str, total: int | None = None) -> Iterator[Callable[[int, int], None]]:
    """Gives a function `show(done, total)`. It draws a bar on a terminal, and logs lines elsewhere."""
    on_terminal = sys.stderr.isatty()
    drawn = time.monotonic()
    if on_terminal:
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

        # No thread redraws it, because a process with threads is not safe to fork.
        bar = Progress(
            *(action, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        task = bar.add_task(action, total=total)
        bar.start()

    def show(done: int, total: int) -> None:
        nonlocal drawn
        if time.monotonic() - drawn < (_BAR_INTERVAL if on_terminal else _PIPED_INTERVAL):
            return
        drawn = time.monotonic()
        if on_terminal:
            bar.update(task, completed=done, total=total, refresh=True)
        else:
            print(f"{action}: {done}/{total}", file=sys.stderr)

    try:
        yield show
    finally:
        if on_terminal:
            bar.stop()
