"""Peak ranges: where the votes pile up (Algorithm 3)."""

from monitor.votes import Plateau


def peak_ranges(plateaus: list[Plateau], min_score: int) -> list[Plateau]:
    """The plateaus that are local maxima of the score and reach `min_score`, in order."""
    scores = [0, *(plateau.score for plateau in plateaus), 0]
    return [
        plateau
        for plateau, left, right in zip(plateaus, scores, scores[2:], strict=False)
        if plateau.score >= min_score and plateau.score > max(left, right)
    ]
