"""What an earlier release saved still opens. Never renew these folders: add one for each new format."""

from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.parametrize("folder", sorted(HERE.glob("format-*")), ids=lambda folder: folder.name)
def test_a_stored_report_rechecks(cli, folder):
    done = cli("recheck", folder)
    assert done.code == 0 and " 0 rejected" in done.out, done.out


@pytest.mark.parametrize("file", sorted(HERE.glob("*/stored.toml")), ids=lambda file: file.parent.name)
def test_a_stored_claim_file_gets_its_verdicts(cli, file):
    done = cli("check", file)
    assert done.code == 0, done.out


def test_a_verdict_that_rested_on_a_wrong_domain_is_rejected(cli):
    done = cli("recheck", HERE / "false-in-format-1")
    assert done.code == 1 and "0 confirmed, 4 rejected" in done.out, done.out
    assert done.out.count("a domain that format 1 had wrong") == 4
