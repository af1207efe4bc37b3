"""Arguments of the wrong kind altogether get the usual error, which names them."""

import numpy as np
import pytest

import epimodels as em

ITALY = em.load_cases("Italy").loc["2020-02-25":"2020-04-09"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: em.logistic.fit(ITALY, scale=10**400), "scale must be a finite number"),
        (lambda: em.discrete.fit(ITALY, 6e7, nu=np.array([1, 2])), "nu must be one of"),
        (
            lambda: em.logistic.phase_averages(em.logistic.track(ITALY["active"]), ["2020-01-01"]),
            "phases must map names",
        ),
    ],
)
def test_the_argument_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
