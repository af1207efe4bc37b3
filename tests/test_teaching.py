import warnings

import numpy as np
import pytest

import epimodels as em


@pytest.mark.parametrize(
    "answer, reply",
    [
        (np.float64(2.05), "Correct"),
        (2.2, "Not yet: 2.2 is too large. Halve it."),
        (None, "No answer yet"),
        ([2], "Not yet: the answer is one finite number"),
        (np.nan, "Not yet: the answer is one finite number"),
    ],
)
def test_self_check_replies(answer, reply, capsys):
    em.teaching.self_check(2, within=0.1, hint="Halve it.")(answer)
    assert capsys.readouterr().out.startswith(reply)


@pytest.mark.parametrize(
    "answer, reply",
    [
        (2.09, "Correct: 2.09."),
        (0.45, "Not yet: 0.45 is too small. Upside down."),
        (2.12, "Not yet: 2.12 is too large. Rounded early."),
        (2.22, "Not yet: 2.22 is too large. A day late."),
        (3, "Not yet: 3 is too large. Halve it."),
    ],
)
def test_the_nearest_known_mistake_replaces_the_hint(answer, reply, capsys):
    mistakes = {0.5: "Upside down.", 2.15: "Rounded early.", 2.25: "A day late."}
    em.teaching.self_check(2, within=0.1, hint="Halve it.", mistakes=mistakes)(answer)
    assert capsys.readouterr().out == reply + "\n"


@pytest.mark.parametrize(
    "mistakes, cause",
    [
        ({2.05: "Too near."}, "would be called correct"),
        ({np.nan: "No number."}, "A key of mistakes"),
        ({"Upside down.": 0.5}, "map each wrong answer to a sentence"),
        ([0.5], "map each wrong answer to a sentence"),
    ],
)
def test_a_mistake_that_could_never_be_recognised_is_refused(mistakes, cause):
    with pytest.raises(ValueError, match=cause):
        em.teaching.self_check(2, within=0.1, hint="Halve it.", mistakes=mistakes)


def test_warnings_are_printed_without_a_path(capsys):
    with em.teaching.printed_warnings():
        warnings.warn("A day is missing.", em.DataWarning, stacklevel=1)
    assert capsys.readouterr() == ("DataWarning: A day is missing.\n", "")
