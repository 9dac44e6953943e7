"""How well found changes agree with annotators', by van den Burg and Williams's (2020) measures."""

import json

import numpy as np

MARGIN = 5


def annotated(folder):
    """Each series of a public data set, with one list of changes per annotator."""
    for name, label in json.loads((folder / "labels.json").read_text()).items():
        table = np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)
        yield table["value"], list(label["changes"].values())


def covering(annotations, found, n):
    """The mean over samples of their true segment's best Jaccard index with a found one."""
    ours = np.unique([0, *found, n])
    shares = []
    for changes in annotations:
        theirs = np.unique([0, *changes, n])[:, None]
        common = np.minimum(theirs[1:], ours[1:]) - np.maximum(theirs[:-1], ours[:-1])
        either = np.maximum(theirs[1:], ours[1:]) - np.minimum(theirs[:-1], ours[:-1])
        shares.append(np.diff(theirs[:, 0]) @ (common / either).max(axis=1) / n)
    return np.mean(shares)


def f_measure(annotations, found):
    """Precision against anyone's changes, recall against each one's. Position 0 always counts."""
    precision = _share_matched({0}.union(*annotations), found)[1]
    recall = np.mean([_share_matched({0, *changes}, found)[0] for changes in annotations])
    return 2 / (1 / precision + 1 / recall)


def _share_matched(truth, found):
    spare = sorted({0, *found})
    total = len(spare)
    for change in sorted(truth):
        distances = np.abs(np.subtract(spare, change))
        if spare and distances.min() <= MARGIN:
            del spare[distances.argmin()]
    return (total - len(spare)) / len(truth), 1 - len(spare) / total
