"""Fits the penalty and writes its weights. Then scores each labelled set by a fit without it."""

import json
import sys
from array import array
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from monitor.online.penalty.fitted import WEIGHTS
from tests.support.data import DATA, NO_DATA, ROOT
from tests.training.corpus import LABELLED, corpus
from tests.training.examples import bags, score
from tests.training.fit import Examples, averaged, first_guess, fit

FILE = ROOT / "monitor" / "online" / "penalty" / "weights.json"
PASSES = ((16, 4), (6, 6), (1, 20))  # one series in so many, and the rounds of the fit
SEEDS = range(4)  # each fit has blind spots of its own, and their mean has far fewer
_corpus, _found, _examples = [], [], []  # which forked workers share


def use(weights):
    WEIGHTS[:] = array("d", weights)


def in_parallel(work, jobs, chunk=1):
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        return list(pool.map(work, jobs, chunksize=chunk))


def _bags(number):
    return bags(_corpus[number], number)


def _fit(rounds, seed):
    return fit(_examples[0], rounds, seed)


def fitted(found, rounds):
    _examples[:] = [Examples(found)]
    return averaged(in_parallel(partial(_fit, rounds), SEEDS)).round(5)


def train():
    """Each pass runs the monitor with the weights so far, and fits afresh to what it weighed."""
    _corpus[:], weights = corpus(), averaged(list(map(first_guess, SEEDS)))
    for stride, rounds in PASSES:
        use(weights)
        each = in_parallel(_bags, range(0, len(_corpus), stride), 8)
        _found[:] = [bag for series in each for bag in series]
        weights = fitted(_found, rounds)
        print(f"fitted to {len(each):,} series", flush=True)
    return weights


def held_out(source):
    use(fitted([bag for bag in _found if bag.source != source], PASSES[-1][1]))
    found, incidents, others = score([series for series in _corpus if series.source == source])
    return f"{source}, left out: {found} of {incidents}, with {others:.2f} others a series-week"


if __name__ == "__main__":
    if not DATA.exists():
        sys.exit(NO_DATA)
    FILE.write_text(json.dumps(train().tolist(), separators=(",", ":")) + "\n")
    for source in LABELLED:
        print(held_out(source), flush=True)
