"""The command line. A command's module loads only when it is asked for, to keep the start quick."""

import gc
import os
import re
import signal
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from verifier.errors import SoundnessAlarm, VerifierError

__all__ = ["main"]

BAD_INPUT, ALARM = 2, 4
_COMMANDS = {
    "check": "Check claim files, or the paper.",
    "prove": "Prove or refute one statement.",
    "scan": "List a manuscript's displays, and draft a claim file.",
    "explore": "Prove or refute a conjecture about the ARQ model.",
    "explain": "Show a claim, and its proof or counterexample in steps.",
    "recheck": "Replay saved proofs through the kernel alone.",
    "arq": "Evaluate, optimise and plot the ARQ model.",
}
_TAKE_A_STATEMENT = ("prove", "explore")
_OPTION = re.compile(r"--|-h|--[a-z][a-z0-9-]*(=.*)?", re.DOTALL)


class _Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_COMMANDS)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in _COMMANDS:
            self.commands = dict.fromkeys(_COMMANDS, self)  # Typer suggests a spelling from these keys
            return None
        module = import_module(f"verifier.cli.{cmd_name}")
        holder = typer.Typer(add_completion=False, rich_markup_mode=None)
        if hasattr(module, "app"):
            holder.add_typer(module.app, name=cmd_name)
        else:
            holder.command(cmd_name)(getattr(module, cmd_name))
        return typer.main.get_group(holder).commands[cmd_name]

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and name in _TAKE_A_STATEMENT:
            valued = {o for p in command.params if not getattr(p, "is_flag", True) for o in p.opts}
            # A leading space keeps "-x <= x**2" from being read as an option.
            rest = [
                f" {word}" if word[:1] == "-" and not _OPTION.fullmatch(word) and last not in valued else word
                for last, word in zip(["", *rest], rest, strict=False)
            ]
        return name, command, rest


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"verifier {version('verifier')}")
        raise typer.Exit


@app.callback()
def _verifier(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Prove or refute inequalities among logs, sums and probabilities."""


def main() -> None:
    for library in ("OMP", "OPENBLAS"):  # work is spread over processes, and idle threads slow the start
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # imports and terms make many objects and little garbage
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # wind up as for Ctrl-C
    try:
        app(prog_name="verifier")
    except SoundnessAlarm as alarm:
        _fail(f"soundness alarm: {alarm}", ALARM)
    except VerifierError as error:
        _fail(f"error: {error}", BAD_INPUT)
    except OSError as error:
        _fail(f"error: {error.filename or 'the output'}: {error.strerror or error}", BAD_INPUT)


def _fail(message: str, code: int) -> None:
    from verifier.report.text import tell

    tell(message, keep="\n")
    sys.exit(code)
