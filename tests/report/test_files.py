import json
import os
import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt

from verifier import InputError
from verifier.report import markdown
from verifier.report.drawings import margin_plot
from verifier.report.findings import findings
from verifier.report.folder import save
from verifier.report.mathml import typeset
from verifier.result import Formula


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_findings_go_by_verdict_and_kind(report, hostile):
    groups = {finding.heading: [r.id for r in finding.results] for finding in findings(report.results)}
    assert groups == {
        "Misprint": ["slip"],
        "Refuted": [hostile],
        "Undefined": ["pole"],
        "Supported, but not proved": ["open"],
        "Proved": ["square", "long"],
    }
    assert (
        replace(report, results=report.results[:3]).summary.headline
        == "Of 3 claims, 2 are proved and 1 is refuted."
    )


def test_the_files_stay_in_the_folder_and_record_the_run(report, hostile, tmp_path):
    save(report, tmp_path / "a" / "b")
    files = contents(tmp_path)
    data = json.loads(files["a/b/report.json"])
    listed = [certificate["file"] for entry in data["results"] for certificate in entry["certificates"]]
    listed += data["appendices"][0]["figures"][0]["files"]
    fixed = [".verifier.lock", "report.html", "report.json", "report.md"]
    assert sorted(files) == sorted(f"a/b/{n}" for n in [*listed, *fixed])
    assert len(listed) == 7 and data["results"][3]["id"] == hostile
    assert (data["format"], data["seed"]) == (1, 0)
    for name in ("report.html", "report.md"):
        text = files[f"a/b/{name}"].decode()
        assert "Seed 0" in text and f"z3-solver {data['versions']['z3-solver']}" in text


def test_markdown_keeps_users_text_as_text(report, hostile):
    source = markdown.render(report)
    rendered = MarkdownIt("commonmark").enable("table").render(source)
    parsed = Parsed(rendered)
    assert "script" not in parsed.tags and parsed.tags.count("img") == parsed.tags.count("a") == 1
    assert f"<strong>{MarkdownIt().utils.escapeHtml(hostile)}</strong>" in rendered
    assert r"\$x\$" in source and "<script>" not in source


def test_a_notebook_gets_mathematics_and_no_markup_of_the_users(report, hostile):
    parsed = Parsed(report.results[3]._repr_html_())
    assert "math" in parsed.tags and not {"script", "img"} & set(parsed.tags)
    assert hostile in parsed.text and "Counterexample" in parsed.text


@pytest.mark.parametrize("latex", [r"\text{<script>}", r"\href{javascript:a}{<b>}", r"\frac{<script>"])
def test_latex_cannot_carry_markup(latex):
    written = typeset(Formula("<script>", latex))
    assert not {"script", "b"} & set(Parsed(written).tags) and "href" not in written


def test_saving_again_removes_our_old_proofs_and_nothing_else(report, tmp_path):
    save(report, tmp_path)
    theirs = {"notes.txt": b"mine", "proofs/lemma.json": b"{}", "proofs/square.0123456789.json": b"{}"}
    for name, content in theirs.items():
        (tmp_path / name).write_bytes(content)
    save(replace(report, results=report.results[:1]), tmp_path)
    left = contents(tmp_path)
    assert theirs.items() <= left.items()
    assert len([name for name in left if name.startswith("proofs/") and name not in theirs]) == 1


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), InputError)]
)
def test_a_failed_save_leaves_the_earlier_report_whole(report, tmp_path, monkeypatch, failure, raised):
    save(replace(report, results=report.results[:1]), tmp_path)
    earlier, successes = contents(tmp_path), [None, None]

    def fail_on_the_last_file(_):
        if not successes:
            raise failure
        successes.pop()

    monkeypatch.setattr(os, "fsync", fail_on_the_last_file)
    with pytest.raises(raised):
        save(report, tmp_path)
    assert contents(tmp_path) == earlier


def test_the_margin_plot_separates_ties_from_decades():
    plot = margin_plot([0.0, 1e-9, 1.0])
    assert [label for _, label in plot.ticks] == ["1", "1e-9", "0"]
    assert [int(y) for y in re.findall(r" (\d+)h0", plot.dots)] == [y for y, _ in reversed(plot.ticks)]
