"""An impossible or malformed request says why."""

import math

import pytest

from masscal import InputError, RankError, schemes
from masscal.schemes import LoadRange, Problem, VarianceModel

DECADE = [1000, 500, 200, 200, 100, 100]
SWAP = [0, 0, 0, 0, 1, -1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nominal_g": [1]}, "from 2 to 25 weights"),
        ({"nominal_g": [1, math.nan]}, "weight 2 must be positive"),
        ({"nominal_g": [1, 0]}, "weight 2 must be positive"),
        ({"nominal_g": [1e12, 1e-12]}, "17 decimal digits"),
        ({"nominal_g": [[1, 1]]}, "list of masses"),
        ({"nominal_g": [1] * 25}, "more than 100000 balanced comparisons"),
        ({"nominal_g": [7, 3, 1]}, "no balanced comparison$"),
        ({"max_on_pan": 1}, r"do not determine weight 2 \(500 g\)"),
        ({"weighings": 4}, "at least 5, not 4"),
        ({"weighings": 5, "robust": True}, "at least 6, not 5"),
        ({"weighings": 6, "required": [SWAP] * 3}, "at least 7, not 6"),
        ({"weighings": 11, "max_repeats": 1}, "allows 10, not 11"),
        ({"weighings": 1001}, "from 1 to 1000"),
        ({"weighings": 2.5}, "whole number"),
        ({"weighings": 10**30}, "too large"),
        ({"weighings": None}, "needs a number of weighings"),
        (
            {
                "nominal_g": [1, 1],
                "weighings": 1,
                "required": [[1, -1]],
                "robust": True,
                "max_repeats": 1,
            },
            "no scheme survives",
        ),
        ({"orthogonal": True}, "no scheme of 8 weighings .* is orthogonal"),
        (
            {"orthogonal": True, "references": [0, 1], "restraint": True},
            "cannot be used with a restraint",
        ),
        ({"total_readings": 14}, "at least 3 readings"),
        ({"total_readings": 10**6 + 1}, "from 0 to 1000000, not 1000001"),
        ({"variance": VarianceModel(readings=1001)}, "at most 1000 readings, not 1001"),
        ({"loss": "best"}, "loss must be one of"),
        ({"references": []}, "at least one reference"),
        ({"references": [6]}, "from 0 to 5"),
        ({"references": [1, 1]}, "twice"),
        ({"references": range(6)}, "nothing to determine"),
        ({"required": [[1, -1, 0, 0, 0, 0]]}, "1000 g against 500 g"),
        ({"required": [[1, -1]]}, "2 entries, but there are 6"),
        ({"required": [[0] * 6]}, "holds no weight"),
        ({"required": SWAP}, "list of rows"),
        ({"required": [SWAP], "forbidden": [SWAP]}, "also forbidden"),
        ({"required": [SWAP] * 2, "max_repeats": 1}, "limit on repeats"),
        ({"forbidden": [[0.5] * 6]}, "only -1, 0 and 1"),
        ({"names": "aabcde"}, "6 different names"),
        ({"variance": VarianceModel([LoadRange(0)])}, "must be positive"),
        ({"variance": VarianceModel([LoadRange(-1)])}, "repeatability of balance 1"),
        ({"variance": VarianceModel([LoadRange(1), LoadRange(2)])}, "different capacity"),
        ({"variance": VarianceModel([LoadRange(1, capacity_g=1)])}, "the balances allow"),
    ],
)
def test_design_refuses(changes, message):
    with pytest.raises(InputError, match=message):
        schemes.design(Problem(**{"nominal_g": DECADE, "weighings": 8, **changes}))


def test_undetermined_weights_are_listed():
    with pytest.raises(RankError) as caught:
        schemes.design(Problem([1000, 500, 200, 200, 100], weighings=9))
    assert caught.value.undetermined == (2, 3, 4)
    with pytest.raises(RankError, match="the rows of the scheme do not determine"):
        schemes.score(Problem(DECADE), [SWAP])


@pytest.mark.parametrize("start", [schemes.rank, schemes.stream])
@pytest.mark.parametrize(
    ("nominal", "size"), [([*DECADE, 100], "1.7e.11"), ([1000, 500, *DECADE], "4.6e.17")]
)
def test_a_hopeless_enumeration_is_refused_with_its_size(start, nominal, size):
    with pytest.raises(InputError, match=f"make {size} schemes"):
        start(Problem(nominal, weighings=14))
