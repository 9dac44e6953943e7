"""The strongest move that one sample brought to light, whether or not it won a vote."""


class Suspicion:
    """The sample `at` a position gave `evidence`, where 1 is a vote.

    The last `span` samples lay at the distance `after` from the line, and earlier ones at `before`.
    """

    def __init__(self) -> None:
        self.at = -1
        self.evidence = self.span = self.before = self.after = 0.0

    def note(self, at: int, evidence: float, span: float, before: float, after: float) -> None:
        if at != self.at or evidence > self.evidence:
            self.at, self.evidence = at, evidence
            self.span, self.before, self.after = span, before, after
