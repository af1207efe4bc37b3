import numpy as np
import pytest

from epimodels.claims import Claim, Outcome, Paper


@pytest.fixture
def paper():
    return Paper("logistic")


def claim(**fields):
    return Claim(
        **{"id": "x", "where": "p. 1", "statement": "s", "expected": "reproduced"} | fields
    )


@pytest.mark.parametrize(
    "computed, mended, verdict",
    [
        (0.5583, None, "reproduced"),
        (0.5586, None, "differs"),
        (0.53, 0.558, "corrected"),
        (np.nan, 0.558, "corrected"),
        (0.53, 0.54, "differs"),
        (0.558, 0.9, "reproduced"),
        (None, None, "uncheckable"),
    ],
)
def test_the_verdict_follows_from_the_values(paper, computed, mended, verdict):
    assert paper.check("least-squares-beta", computed, mended=mended).verdict == verdict


def test_a_wrong_value_is_shown_as_unexpected(paper):
    outcome = paper.check("simulated-capacity", 25)
    assert not outcome.as_expected
    assert "The book expects “corrected”" in repr(outcome)


@pytest.mark.parametrize(
    "relation, agreement",
    [
        ("equal", [False, True, True, False]),
        ("at_most", [True, True, True, False]),
        ("below", [True, True, False, False]),
        ("at_least", [False, True, True, True]),
        ("above", [False, False, True, True]),
    ],
)
def test_relations_and_their_tolerance(relation, agreement):
    bound = claim(published=10, relation=relation, tolerance=1, tolerance_reason="rounding")
    assert [bound.agrees(value) for value in (8, 9, 11, 12)] == agreement


@pytest.mark.parametrize(
    "id, value, message",
    [
        ("positivity", 1.0, "same kind"),
        ("peak-bound", True, "same kind"),
        ("adaptive-sampling", 1.0, "same kind"),
        ("peak-bound", np.nan, "computed must be a finite number"),
        ("no-such-claim", 1.0, "id must be one of"),
    ],
)
def test_a_check_that_means_nothing_is_refused(paper, id, value, message):
    with pytest.raises(ValueError, match=message):
        paper.check(id, value)


def test_a_tolerance_needs_a_reason_and_a_failure_a_cause():
    with pytest.raises(ValueError, match="tolerance_reason"):
        claim(published=1, tolerance=0.1)
    with pytest.raises(ValueError, match="give the cause"):
        claim(published=1, expected="differs")


def test_text_stays_text_in_html():
    page, _ = Outcome("c", claim(published=1, statement="<i>a<b"), "reproduced", 1.0)._repr_html_()
    assert "&lt;i&gt;a&lt;b" in page
