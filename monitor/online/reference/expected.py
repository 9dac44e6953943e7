"""What is usual for a sample, from the reference, the season and the long memory."""

import math

import numpy as np

from monitor.change import Expected
from monitor.gaps import mean, present
from monitor.inputs import Floats
from monitor.online.path.stream import HORIZON, Stream
from monitor.online.reference.model import TREND_END


def usual_level(stream: Stream) -> float:
    """The reference's level now, without the season."""
    return stream.reference.model.seen_from(stream.position).level


def seasonal_part(stream: Stream, start: int, stop: int) -> Floats:
    """What the season adds to the samples from `start` to `stop`."""
    values = np.zeros(stop - start)
    stream.take_out_season(values, start)
    return -values


def swing(stream: Stream) -> float:
    """From the season's lowest point to its highest."""
    cycles = (cycle.profile() for cycle in (stream.fine, stream.coarse) if cycle.period)
    return float(sum(map(np.ptp, cycles)))


def range_seen(stream: Stream) -> tuple[float, float]:
    """The least and greatest of the buffered samples, and of the block means before them."""
    seen = np.append(stream.buffer.last(HORIZON), stream.blocks.means.last(HORIZON))
    return float(np.fmin.reduce(seen)), float(np.fmax.reduce(seen))


def expect(stream: Stream) -> Expected:
    """The usual value and range of the next sample."""
    model, now = stream.reference.model, stream.position
    level, below, above = usual_level(stream), model.below, model.above
    if model.walk and not (stream.fine.period or stream.coarse.period):
        last = present(stream.buffer.last(1))
        if len(last):  # a walk has no level but where it is
            level, below, above = float(last[0]), 3 * model.noise, 3 * model.noise
    elif model.slope and len(recent := present(stream.adjusted(TREND_END))):
        level = mean(recent) + model.slope * (TREND_END + 1) / 2
    value = level + float(seasonal_part(stream, now, now + 1)[0])
    scale = math.sqrt(stream.levels.turbulence_at(now))
    return Expected(value, value - scale * below, value + scale * above)
