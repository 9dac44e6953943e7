"""`--state`: going on from the last run, with no sample fed twice and none lost.

A file that begins with the lines read last time is that file, grown, and those lines are skipped.
A file with no dates and no such lines, like a JSON array, is known by its first values instead.
Any other input continues the series, except for dated samples that a series has already passed.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from connectors.cli.console import complain
from connectors.cli.watch.seen_values import SeenValues
from connectors.cli.watch.watcher import Watcher
from connectors.errors import InputError
from connectors.files.lines.text import Place
from connectors.files.notices import listed
from connectors.files.reader import Reader
from connectors.files.table import Batch, Floats, Samples
from connectors.fleet import FleetFull, state_file
from connectors.incidents import saved as saved_incidents
from connectors.pipeline import pipeline
from monitor import StateError

SAVE_SECONDS = 30.0
_LEAST_VARIETY = 20  # different lines or values in common, past which two files are no coincidence
_MOST_REPEATS = 100
_NOTES_KEY = "watch 1"
_UNITS_KEY = "units 1"  # of each column, so that a file in seconds can continue one in milliseconds
_VALUES_KEY = "values 1"

Feed = Callable[[Batch, list[str]], None]


@dataclass
class Notes:
    """What is saved beside the monitors."""

    path: str | None = None
    lines: int = 0
    checksum: int = 0
    # By series: the last time, and the values that came at it (NaN spelled out, to be comparable).
    last: dict[str, tuple[float, list[str]]] = field(default_factory=dict)
    behind: list[str] = field(default_factory=list)  # series whose last time the input is short of
    unfinished: list[tuple[str, float, float]] = field(default_factory=list)  # series, time, value


@contextmanager
def feeding(watcher: Watcher, path: Path | None, reader: Reader | None) -> Iterator[Feed]:
    """How to feed batches, with the state loaded before and saved after if there is a `path`."""
    if path is None:
        try:
            yield lambda batch, names: watcher.feed(batch.samples, names)
        finally:
            watcher.finish()
        return
    resumed = _Resumed(watcher, path, reader)
    try:
        yield resumed.feed
        resumed.finish()
    finally:
        resumed.save()


class _Resumed:
    def __init__(self, watcher: Watcher, path: Path, reader: Reader | None) -> None:
        self._watcher = watcher
        self._path = path
        self._units = reader.catalogue.units if reader else {}
        self._incidents: dict[str, Any] | None = None  # kept as they are by a run without them
        self._values: dict[str, Any] = {}
        self._notes = notes = self._load()
        is_file = reader is not None and reader.stream.size is not None
        self._file = os.path.realpath(reader.stream.name) if reader and is_file else None
        variety = 0 if self._file == notes.path else _LEAST_VARIETY
        place = Place(notes.lines, notes.checksum)
        self._grown = bool(reader and notes.path and reader.begins_with(place, variety))
        self._lines_seen = notes.lines if self._grown else 0
        self._seen_values = None
        if reader and reader.can_reopen and not self._grown:
            variety = 0 if self._file == self._values.get("path") else _LEAST_VARIETY
            self._seen_values = SeenValues(self._values.get("series", {}), reader, variety)
        self._known = set(watcher.fleet)
        self._behind = {
            name: (last_time, list(values))
            for name, (last_time, values) in notes.last.items()
            if not self._grown or name in notes.behind
        }
        self._begun = self._unsaved = False
        self._accepts = bool(watcher.pager and watcher.pager.incidents.settings.accept)
        watcher.on_forgotten.append(self._forget)
        self._saved_at = time.monotonic()

    def feed(self, batch: Batch, names: list[str]) -> None:
        self._unsaved = False  # a batch that fails half way must not be saved
        if not self._begun:
            self._begin()
        samples = self._unseen(batch.samples, names)
        if self._seen_values and batch.end is None and not self._watcher.dated:
            count, samples = len(samples.values), self._seen_values.unseen(samples, names)
            self._watcher.tally.seen_before += count - len(samples.values)
        if batch.unfinished and self._file and len(samples.values):
            complain("the last line has no line end yet, so it is kept for the next run")
            series = [names[number] for number in samples.series]
            held = zip(series, samples.times.tolist(), samples.values.tolist(), strict=True)
            self._notes.unfinished = list(held)
        else:
            self._take(samples, names)
        if not self._file or batch.end is None:
            self._notes.path = None
        elif not batch.unfinished and batch.end.lines >= self._lines_seen:
            self._notes.path, (self._notes.lines, self._notes.checksum) = self._file, batch.end
        self._unsaved = True
        if time.monotonic() - self._saved_at > SAVE_SECONDS:
            try:
                self.save()
            except InputError as error:  # no reason to stop watching, though it is one to fail
                complain(f"{error}; trying again")
                self._saved_at = time.monotonic()

    def finish(self) -> None:
        """A run that is cut short skips this, and saves what its incidents have yet to judge."""
        if self._begun or self._accepts:
            self._unsaved = False
            self._watcher.finish()
            self._unsaved = True

    def save(self) -> None:
        if not self._unsaved:
            return
        self._notes.behind = list(self._behind)
        notes: dict[str, Any] = {_NOTES_KEY: asdict(self._notes), _UNITS_KEY: self._units}
        notes[pipeline.KEY] = self._watcher.pipeline().state()
        if self._seen_values and (series := self._seen_values.state()):
            notes[_VALUES_KEY] = {"path": self._file, "series": series}
        if pager := self._watcher.pager:
            self._incidents = saved_incidents.dump(pager.incidents)
        if self._incidents:
            notes[saved_incidents.KEY] = self._incidents
        try:
            state_file.save(self._path, self._watcher.fleet, notes)
        except OSError as error:
            raise InputError(f"--state: cannot write {self._path}: {error.strerror}") from error
        self._unsaved, self._saved_at = False, time.monotonic()

    def _load(self) -> Notes:
        if not os.access(self._path.resolve().parent, os.W_OK):
            raise InputError(f"--state: the folder of {self._path} is missing or read-only")
        try:
            saved = state_file.load(self._path, self._watcher.fleet)
            self._incidents = saved_incidents.find(saved)
            self._resume(saved.get(pipeline.KEY))
            if pager := self._watcher.pager:
                saved_incidents.load(self._incidents, pager.incidents)
        except OSError as error:
            raise InputError(f"--state: cannot read {self._path}: {error.strerror}") from error
        except (StateError, FleetFull) as error:
            raise InputError(f"--state: {error}. Name another file to start afresh") from error
        self._units.update(saved.get(_UNITS_KEY, {}))
        self._values = saved.get(_VALUES_KEY, {})
        return Notes(**saved.get(_NOTES_KEY, {}))

    def _resume(self, state: dict[str, Any] | None) -> None:
        if changed := self._watcher.pipeline().resume(self._watcher.fleet, state):
            complain(f"--counters has changed, so these begin again: {listed(changed)}")

    def _forget(self, name: str) -> None:
        self._notes.last.pop(name, None)
        self._behind.pop(name, None)

    def _begin(self) -> None:
        """A line left unfinished is read again in a grown file. Otherwise it was whole."""
        held, self._notes.unfinished, self._begun = self._notes.unfinished, [], True
        if held and not self._grown:
            names, times, values = zip(*held, strict=True)
            numbers = np.arange(len(held))
            self._take(Samples(numbers, numbers, np.array(times), np.array(values)), list(names))
            for name in self._notes.last.keys() & names:
                last_time, last_values = self._notes.last[name]
                self._behind[name] = last_time, list(last_values)

    def _unseen(self, samples: Samples, names: list[str]) -> Samples:
        seen = np.zeros(len(samples.values), bool)
        for series, rows in samples.by_series():
            if names[series] in self._known and self._grown:
                old = samples.lines[rows] <= self._lines_seen
                seen[rows], rows = old, rows[~old]
            if names[series] in self._behind and self._watcher.dated:
                seen[rows] = self._passed(names[series], samples.times[rows], samples.values[rows])
        self._watcher.tally.seen_before += int(seen.sum())
        return samples.take(~seen)

    def _passed(self, name: str, times: Floats, values: Floats) -> list[bool]:
        """Which samples the series has had, up to the first that is later than its last."""
        last_time, last_values = self._behind[name]
        passed = times < last_time
        if len(later := np.flatnonzero(times > last_time)):
            passed[later[0] :] = False
            del self._behind[name]
        for at in np.flatnonzero(times[: later[0] if len(later) else None] == last_time):
            if (value := str(values[at])) in last_values:
                last_values.remove(value)
                passed[at] = True
        return list(passed.tolist())

    def _take(self, samples: Samples, names: list[str]) -> None:
        self._watcher.feed(samples, names)
        for series, rows in samples.by_series() if self._watcher.dated else []:
            times, values = samples.times[rows], samples.values[rows]
            # A table with no dates may be in a file that has others.
            if np.isnan(times[-1]) or names[series] not in self._watcher.fleet:
                continue
            last_time, earlier = self._notes.last.get(names[series], (None, []))
            repeats = [str(value) for value in values[times == times[-1]][-_MOST_REPEATS:]]
            repeats = earlier + repeats if last_time == times[-1] else repeats
            self._notes.last[names[series]] = float(times[-1]), repeats[-_MOST_REPEATS:]
