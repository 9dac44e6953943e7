"""Reads a vote as a step where it is one, or else by the scores or the roughness."""

from monitor.filters import dynamics_apart
from monitor.online.report.findings import Finding, Recent
from monitor.online.report.step import Step
from monitor.online.search.election import Vote
from monitor.online.upkeep import Upkeep

SHORTEST = 3  # samples: what ends sooner is a spike
WANDER = 300  # samples
SLIGHTLY_LOUDER, SLIGHT = 1.25, 0.4  # times the noise, and the distance between the filters
WILD = 20.0  # times as far as a typical day goes
BORNE_OUT = 0.6  # of the move in the windows, which the samples must show


def read(upkeep: Upkeep, vote: Vote) -> Finding | None:
    """The stream stays contested if the samples to come must decide."""
    recent, stream = Recent(upkeep), upkeep.stream
    stream.contested = False
    if not (vote.sign or vote.is_by_scores):
        return recent.from_roughness(vote.reach)
    sign = vote.sign or (1 if stream.windows.lately(SHORTEST) > 0 else -1)
    step = _step(recent, vote, sign)
    # Among ties, a run of one value passes for a step, and the ranks know better.
    needs_ranks = vote.is_by_scores or (stream.moves.has_ties and stream.watching)
    is_hourly = 0 < stream.baseline.calendar.day <= 24
    is_spike = bool(step and step.moved < SHORTEST - is_hourly)
    is_ongoing = bool(step and step.is_ongoing and stream.windows.last_step > 0)
    if step and (step.is_plain or not needs_ranks or (vote.sign and (is_spike or is_ongoing))):
        stream.contested = is_spike or is_ongoing
        return None if stream.contested else recent.from_step(step, sign)
    if not (step or vote.is_by_scores):
        if vote.shift > WILD * stream.moves.reach_now():  # it would drag the large sizes for days
            stream.windows.restart(stream.position, 0.0)
        return None
    finding = recent.from_scores(vote.reach)
    if not finding or _is_wander(upkeep, finding):
        upkeep.refit()
        return None
    return finding


def _is_wander(upkeep: Upkeep, finding: Finding) -> bool:
    """A smooth series, or one that fits no model, differs from its past if given long enough."""
    stream, before, after = upkeep.stream, finding.before, finding.after
    quieter, louder = sorted((before.noise, after.noise))
    is_slight = louder < SLIGHTLY_LOUDER * quieter and dynamics_apart(before, after) < SLIGHT
    is_loose = stream.reference.memory > 5 or stream.theory.distrust > 2
    is_loose |= is_slight and stream.reference.model.explained > 0.5
    return is_loose and stream.position - finding.best > WANDER


def _step(recent: Recent, vote: Vote, sign: int) -> Step | None:
    """None where only a spike has dragged a window's mean. A plain step needs no more proof."""
    step = recent.step(vote.reach, sign, False)
    if step and step.is_plain:
        return step
    step = recent.step(vote.reach, sign, True) if vote.is_far else step
    is_borne_out = step and (recent.slope or step.after - step.before >= BORNE_OUT * vote.shift)
    return step if is_borne_out else None
