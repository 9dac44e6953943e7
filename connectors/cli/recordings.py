"""The whole of each series in a file, for `segment` and `gate`."""

from collections import defaultdict

import numpy as np

from connectors.cli.console import say_if_mixed, with_progress
from connectors.files.reader import Reader
from connectors.files.table import Samples
from connectors.fleet.recording import Recording
from connectors.fleet.timeline import Oddities


def record(reader: Reader, same_rows: bool) -> tuple[list[Recording], int]:
    """Each series that has a value, and how many samples were left out as repeats.

    With `same_rows`, none is left out, as one column may repeat where another does not.
    """
    parts = defaultdict(list)
    for batch in with_progress(reader):
        for series, rows in batch.samples.by_series():
            parts[series].append(batch.samples.take(rows))
    recordings, oddities = [], Oddities()
    count = repeated = late = 0
    for series in sorted(parts):
        samples = Samples.joined(parts.pop(series))
        if not np.isfinite(samples.values).any():
            continue
        lines, _, times, values = samples
        recording = Recording(reader.names[series], times, values, lines, reader.dated)
        recordings.append(recording if same_rows else recording.without_repeats(oddities))
        steps = np.diff(recordings[-1].clock)
        count += len(steps) + 1
        repeated += int(np.sum(steps == 0))
        late += int(np.sum(steps < 0))
    say_if_mixed(count, 0 if reader.catalogue.revisions else repeated, late)
    return recordings, oddities.redelivered
