"""The commit or build of each row, kept so that a change can be traced to one."""

import marshal
from bisect import bisect_right

from connectors.files.cells.names import tidy
from connectors.files.lines.spool import Spool
from connectors.files.table import Table


class Revisions:
    def __init__(self, column: str) -> None:
        self.column = column
        self._spool = Spool()
        self._first_lines: list[int] = []

    def close(self) -> None:
        self._spool.close()

    def add(self, table: Table) -> None:
        self._first_lines.append(int(table.lines[0]))
        self._spool.append(marshal.dumps((table.lines.tolist(), table.cells(self.column))))

    def by_line(self) -> dict[int, str]:
        blocks = (marshal.loads(self._spool[number]) for number in range(len(self._first_lines)))
        return {line: tidy(cell) for block in blocks for line, cell in zip(*block, strict=True)}

    def at(self, line: int) -> str:
        lines, cells = marshal.loads(self._spool[bisect_right(self._first_lines, line) - 1])
        return tidy(cells[lines.index(line)]) if line in lines else ""
