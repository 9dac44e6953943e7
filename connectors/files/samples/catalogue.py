"""What the reader has learnt of a file's series so far."""

from connectors.errors import InputError
from connectors.files.notices import Notices
from connectors.files.samples.revisions import Revisions
from connectors.files.table import Labels

Shape = tuple[tuple[str, ...], tuple[str, ...]]  # the columns of a table's time, and of its keys


class Catalogue:
    """`names` is by a series' number, `labels` and `revisions` by its name, `units` by column."""

    def __init__(self, notices: Notices, limit: int) -> None:
        self.limit, self.era = limit, 0
        self.names: list[str] = []
        self.labels: dict[str, Labels] = {}
        self.revisions: dict[str, Revisions] = {}
        self.units: dict[str, str] = {}
        self._notices = notices
        self._numbers: dict[str, tuple[int, Shape]] = {}

    def renumber(self) -> None:
        """Begin a new `era`, in which the series that are still live are entered again."""
        self.era += 1
        for known in (self.names, self.labels, self.revisions, self._numbers):
            known.clear()

    def number(self, name: str, shape: Shape, line: int) -> int:
        """A later table continues the series of the same name only if it has the same shape."""
        plain, uses = name, 1
        while name in self._numbers and self._numbers[name][1] != shape:
            uses += 1
            name = f"{plain} ({uses})"
        if name not in self._numbers:
            if len(self.names) >= self.limit:
                raise InputError(
                    f"{self._notices.place(line)}: more series than the limit of"
                    f" {self.limit:,}. Check --key, or choose columns with --value"
                )
            self._numbers[name] = len(self.names), shape
            self.names.append(name)
        return self._numbers[name][0]
