import pytest

from benchmarks.claims import verdict


@pytest.mark.parametrize(
    ("values", "expected"),
    [([4, 5, 6], "held"), ([-4, -5, -6], "not held"), ([1, 2, 3], "unclear"), ([9, 9], "unclear")],
)
def test_a_claim_is_decided_only_by_an_interval_that_excludes_zero(values, expected):
    assert verdict(values)[0] == expected


def test_the_interval_is_students():
    # With two degrees of freedom, tables give t = 4.303.
    assert verdict([4, 5, 6])[1:] == pytest.approx(
        (5 - 4.303 / 3**0.5, 5 + 4.303 / 3**0.5), abs=1e-3
    )
