"""What an earlier release saved still opens. Never renew these folders: add one for each new format."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).parent.glob("format-*")), ids=lambda folder: folder.name
)


def test_a_stored_report_rechecks(cli, folder):
    done = cli("recheck", folder)
    assert done.code == 0 and " 0 rejected" in done.out, done.out


def test_a_stored_claim_file_gets_its_verdicts(cli, folder):
    done = cli("check", folder / "stored.toml")
    assert done.code == 0, done.out
