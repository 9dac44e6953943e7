"""The time that the bulk of the samples have reached."""

import math
import statistics
from collections.abc import Iterable

from connectors.pipeline.lane import Lane

CROWD = 1000  # series that end a round though none has come twice, as where keys live for one row


class Clock:
    """Each series has one vote, and the clock is the median of those of the last two rounds.

    A round ends when a series comes again. A series votes for a time only once a second sample has
    borne it out, so no single record can move the clock.
    """

    def __init__(self) -> None:
        self.time, self.voters = -math.inf, 0
        self._round: dict[str, Lane] = {}
        self._last_round: dict[str, Lane] = {}
        self._batches = 0  # of this round, that brought a new series

    def hear(self, lanes: Iterable[Lane]) -> None:
        """The series of one batch."""
        has_ended = has_newcomer = False
        for lane in lanes:
            has_ended = has_ended or lane.fresh > 1 or lane.name in self._round
            has_newcomer = has_newcomer or lane.previous == -math.inf
            self._round[lane.name] = lane
        self._batches += has_newcomer
        is_crowded = len(self._round) > CROWD + self.voters and self._batches > 2
        if has_ended or is_crowded:
            self.set_by((self._last_round | self._round).values(), trusts_all=is_crowded)
            self._last_round, self._round, self._batches = self._round, {}, 0

    def set_by(self, lanes: Iterable[Lane], trusts_all: bool = False) -> None:
        lanes = [lane for lane in lanes if lane.time > -math.inf]
        votes = [vote for lane in lanes if (vote := lane.sure_time()) > -math.inf]
        self.voters = len(votes)
        if trusts_all and 2 * len(votes) < len(lanes):
            votes = [lane.time for lane in lanes]
        self.time = statistics.median_low(votes or [self.time])
