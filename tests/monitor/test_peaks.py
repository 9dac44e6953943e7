import pytest

from monitor.peaks import peak_ranges
from monitor.votes import Plateau


@pytest.mark.parametrize(
    ("scores", "min_score", "peaks"),
    [
        ([], 1, []),
        ([1, 2, 3, 2, 1], 1, [2]),
        ([3, 2, 4, 0, 1], 1, [0, 2, 4]),
        ([3, 2, 4, 0, 1], 3, [0, 2]),
        ([3, 2, 4, 0, 1], 5, []),
    ],
)
def test_peaks_are_the_local_maxima_that_reach_the_score(scores, min_score, peaks):
    plateaus = [Plateau(at, at, score) for at, score in enumerate(scores)]
    assert [peak.first for peak in peak_ranges(plateaus, min_score)] == peaks
