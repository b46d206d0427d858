"""The marks that say how a claim bears on its source."""

import pytest

from verifier import Claim
from verifier.deciding.decide import decide
from verifier.errors import InputError
from verifier.limits.settings import Settings
from verifier.loading import load_claims


def loaded(tmp_path, lines):
    path = tmp_path / "claims.toml"
    path.write_text(f'[[claim]]\nid = "c"\n{lines}')
    return load_claims(path)[0]


@pytest.mark.parametrize(
    "show", ['show = "x**2 >= 0"', 'show = "rtd.outage <= 1"\narq = {retransmissions = 1}']
)
def test_marks_reach_the_result(tmp_path, show):
    claim = loaded(tmp_path, f'{show}\npart_of = ["Lemma  1"]\nVariant = true\nproviso = "a finite mean"')
    data = decide(claim, Settings()).to_json()
    assert (data["part_of"], data["variant"], data["proviso"]) == (["Lemma 1"], True, "a finite mean")
    assert not claim.notes


def test_text_under_the_name_of_a_mark_is_a_note(tmp_path):
    notes = {"variant": "of Lemma 3", "part_of": "Theorem 2", "objection": "none", "proviso": "see p. 4"}
    claim = loaded(tmp_path, 'show = "x**2 >= 0"\n' + "\n".join(f'{k} = "{v}"' for k, v in notes.items()))
    assert claim.notes == notes
    assert not (claim.variant or claim.part_of or claim.objection or claim.proviso)


@pytest.mark.parametrize("mark", [{"variant": "no"}, {"part_of": [2]}, {"part_of": " "}, {"proviso": True}])
def test_a_mark_of_the_wrong_type_is_refused(mark):
    with pytest.raises(InputError, match=f"`{next(iter(mark))}` must"):
        Claim("c", "x**2 >= 0", **mark)
