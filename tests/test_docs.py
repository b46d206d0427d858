"""Runs the examples of the README and of docs/, a page at a time, in an empty folder.

`python` blocks share a namespace, and are doctests if they start with `>>>`. In `console` blocks, each
`$ verifier` or `$ pytest` line must exit with 0, or with N if it ends with `# exit N`, and must give the
verdict that the page shows. A comment just before a block changes what is done with it:
`<!-- file: NAME -->` saves it, `<!-- not run -->` skips it, and `<!-- slow -->` runs it only if
VERIFIER_SLOW_DOCS is set.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from verifier import Verdict

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:^<!-- *([^\n]*?) *-->\n+)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:verifier|pytest)\b.*)\n(.*)", re.MULTILINE)
SHOWN_VERDICT = re.compile(rf"(\S+: )?({'|'.join(Verdict)})\b")


def run_page(text):
    namespace = {"__name__": "__main__"}
    for mark, language, body in BLOCK.findall(text):
        if mark.startswith("file:"):
            path = Path(mark.removeprefix("file:").strip())
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(body, encoding="utf-8")
        elif mark == "not run" or (mark == "slow" and not os.environ.get("VERIFIER_SLOW_DOCS")):
            continue
        elif language == "python":
            run_python(body, namespace)
        elif language == "console":
            for command in re.split(r"^(?=\$ )", body.replace("\\\n", " "), flags=re.MULTILINE):
                if found := COMMAND.match(command):
                    run_command(*found.groups())


def run_python(body, namespace):
    if not body.startswith(">>>"):
        exec(body, namespace)
        return
    example = doctest.DocTestParser().get_doctest(body, namespace, "example", None, 0)
    failures = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    runner.run(example, out=failures.append, clear_globs=False)
    namespace.update(example.globs)
    assert not failures, "".join(failures)


def run_command(line, first_shown):
    stated = re.search(r"# exit (\d+)\s*$", line)
    words = shlex.split(line, comments=True)
    done = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True)
    transcript = f"$ {line}\n{done.stdout}{done.stderr}"
    assert done.returncode == (int(stated[1]) if stated else 0), transcript
    if verdict := SHOWN_VERDICT.match(first_shown):
        assert re.search(rf"^{re.escape(verdict[0])}\b", done.stdout, re.MULTILINE), transcript


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    prose = re.sub("`[^`]*`", "", BLOCK.sub("", text))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert (page.parent / target).exists(), target
    run_page(text)


@pytest.mark.parametrize(
    "page",
    [
        "```python\n>>> 1 + 1\n3\n```",
        "<!-- file: a.txt -->\n```text\na\n```\n```python\nassert open('a.txt').read() == 'b'\n```",
        "```console\n$ verifier --version  # exit 1\n```",
        "```console\n$ verifier --version\nproved\n```",
    ],
)
def test_a_wrong_example_fails(page):
    with pytest.raises(AssertionError):
        run_page(page)
