"""A file or pipe as batches of samples, oldest first."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import chain
from typing import Self

import numpy as np

from connectors.errors import InputError
from connectors.files.formats import read_chunks
from connectors.files.hints import Hints
from connectors.files.limits import MAX_SAMPLES_HELD, MAX_SERIES, MAX_SERIES_IN_A_BATCH
from connectors.files.lines.stream import STDIN
from connectors.files.lines.text import BLOCK_BYTES, Place, Text
from connectors.files.lines.waiting import stop_is_pending
from connectors.files.notices import Notices
from connectors.files.samples.catalogue import Catalogue
from connectors.files.samples.order import Order
from connectors.files.samples.samplers import Samplers
from connectors.files.source import Source
from connectors.files.table import Batch, Floats, Table

_BYTES_PER_SERIES = 1 << 12  # a block should bring each series enough to be worth a call
_MOST_BLOCK_BYTES = 1 << 22


class Reader:
    """Use it in a `with`, and iterate once. `inform` hears which columns were taken as what.

    Meanwhile `names` lists the series so far, or on a pipe the recent ones. `dated` says whether
    the times are dates, rather than absent or counted from an unknown start. A reader that is to be
    kept `whole` has a limit.
    """

    def __init__(
        self,
        path: str,
        hints: Hints,
        warn: Callable[[str], None],
        inform: Callable[[str], None] = lambda _: None,
        whole: bool = False,
    ) -> None:
        self._source = source = Source(path, hints, warn)
        self.stream, self.notices = source.stream, source.notices
        self.is_endless = self.stream.size is None and not whole
        limit = MAX_SERIES_IN_A_BATCH if self.is_endless else MAX_SERIES
        self.catalogue = Catalogue(self.notices, limit)
        self._order: Order | None = None
        self.names = self.catalogue.names
        self._whole = whole
        self.can_reopen = path != STDIN and self.stream.size is not None
        read_again = self._read_again if self.can_reopen else None
        self._samplers = Samplers(source, self.catalogue, inform, read_again)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._samplers.close()
        self._source.close()

    @property
    def dated(self) -> bool:
        return self._samplers.is_dated

    def __iter__(self) -> Iterator[Batch]:
        batches, begun = self._batches(), []
        try:
            for batch in batches:
                begun.append(batch)
                if self._samplers.first:
                    break
        except InputError:
            if stop_is_pending():  # the input is not at fault for being cut short
                raise KeyboardInterrupt from None
            raise
        if not self._samplers.first or not self._samplers.first.time:
            return chain(begun, batches)
        self._order = Order(self._source, self.dated, self._samplers.by_series, self._whole)
        return self._order.oldest_first(chain(begun, batches))

    def begins_with(self, place: Place, least_variety: int = 0) -> bool:
        """Whether a file, not yet iterated, starts with the lines that were read up to `place`.

        `least_variety` is how many different lines it takes to rule out a coincidence.
        """
        if self.stream.size is None:
            return False
        reached, seen = Place(), set[str]()
        text = Text(self.stream, self._source.hints.encoding, Notices.silent())
        with closing(text), suppress(InputError):  # it need not be text at all
            for block in text:
                lines = block.text.split("\n")[: place.lines - reached.lines + 1][:-1]
                if len(seen) < least_variety:
                    seen.update(lines)
                reached = reached.after("\n".join([*lines, ""]))
                if reached.lines == place.lines:
                    break
        self.stream.rewind()
        return reached == place and len(seen) >= least_variety

    def values_ahead(self) -> Iterator[tuple[str, Floats]]:
        """What each series will get, from a silent reading of a file that `can_reopen`."""
        with Reader(self.stream.path, self._source.hints, lambda _: None) as twin:
            twin.catalogue.units.update(self.catalogue.units)
            for batch in twin:
                for series, rows in batch.samples.by_series():
                    yield twin.names[series], batch.samples.values[rows]

    def _batches(self) -> Iterator[Batch]:
        any_number, count = False, 0
        for batch in self._samplers.batches(read_chunks(self._source)):
            any_number = any_number or bool(np.isfinite(batch.samples.values).any())
            if (count := count + len(batch.samples.values)) > MAX_SAMPLES_HELD and self._whole:
                raise InputError(
                    f"{self.stream.name} has more samples than the limit of {MAX_SAMPLES_HELD:,}."
                    " Choose columns with --value, or use changemon watch, which has no limit"
                )
            yield batch
            if len(self.names) > 2 * MAX_SERIES and self._has_handed_on_all():
                self.catalogue.renumber()
            needed = max(BLOCK_BYTES, len(self.names) * _BYTES_PER_SERIES)
            self._source.text.block_bytes = min(needed, _MOST_BLOCK_BYTES)
        if not any_number:
            hints, first = self._source.hints, self._samplers.first
            if first and hints.values and not self.names:
                raise InputError(f"--value: {self.stream.name} has no series of that name")
            raise InputError(f"{self.stream.name} has no numeric column with a value in it")

    def _has_handed_on_all(self) -> bool:
        first = self._samplers.first
        return self._order.holds_nothing if self._order else bool(first and not first.time)

    def _read_again(self) -> Iterator[Table]:
        source = Source(self.stream.path, self._source.hints, lambda _: None)
        with closing(source), suppress(InputError):  # the reading proper will come to it
            for chunk in read_chunks(source):
                yield from chunk.tables
