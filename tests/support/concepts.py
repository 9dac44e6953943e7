"""river's synthetic streams, with drifts at known places."""

import random
from dataclasses import dataclass

from river.datasets import synth

LABEL_NOISE = 0.05
# For each family: how many concepts it has, and how to make one.
FAMILIES = {
    "SEA": (4, lambda concept, seed: synth.SEA(concept, seed=seed)),
    "Agrawal": (8, lambda concept, seed: synth.Agrawal(concept, seed)),
    "Sine": (4, lambda concept, seed: synth.Sine(concept, seed)),
    "STAGGER": (3, lambda concept, seed: synth.STAGGER(concept, seed)),
    "Mixed": (2, lambda concept, seed: synth.Mixed(concept, seed)),
}


@dataclass
class Stream:
    samples: list
    starts: list  # where each drift begins
    width: int  # how long each takes


def classification(family, seed, length, drifts, width=0):
    """Concepts drawn at random, each giving way to the next at an even rate over `width`."""
    rng = random.Random(seed)
    count, make = FAMILIES[family]
    concepts = [rng.randrange(count)]
    for _ in range(drifts):
        concepts.append((concepts[-1] + rng.randrange(1, count)) % count)
    sources = [iter(make(concept, rng.getrandbits(32))) for concept in concepts]
    starts = [length * (n + 1) // (drifts + 1) for n in range(drifts)]
    samples = []
    for at in range(length):
        x, y = next(sources[sum(at >= start + rng.random() * width for start in starts)])
        samples.append((x, bool(y) != (rng.random() < LABEL_NOISE)))
    return Stream(samples, starts, width)


def regression(seed, length, drifts):
    """Friedman's function, whose inputs swap roles and then swap back: 0 or 2 drifts."""
    starts = [length // 3, 2 * length // 3] if drifts else []
    source = synth.FriedmanDrift("gra", position=tuple(starts) or (length, 2 * length), seed=seed)
    return Stream(list(source.take(length)), starts, 0)
