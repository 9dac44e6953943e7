"""Shell patterns, many at once."""

import re
from collections.abc import Sequence
from fnmatch import translate


class Patterns:
    def __init__(self, patterns: Sequence[str]) -> None:
        self._any = re.compile("|".join(map(translate, patterns))) if patterns else None

    def __bool__(self) -> bool:
        return self._any is not None

    def match(self, name: str) -> bool:
        """Whether one fits the whole name, or the part before its labels.

        >>> counters = Patterns(["*_total", '*job="db"*'])
        >>> [counters.match(name) for name in ('a_total{x="1"}', 'up{job="db"}', "a_totals")]
        [True, True, False]
        """
        if self._any is None:
            return False
        return bool(self._any.match(name.partition("{")[0]) or self._any.match(name))
