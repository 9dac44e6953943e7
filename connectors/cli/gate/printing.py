"""Regressions as text, as JSON Lines, and as Markdown for a pull request."""

import re
from collections.abc import Sequence

from connectors.alert.wording import figures, printable
from connectors.cli.console import counted, show, show_result
from connectors.cli.gate.benchmark import Move, Regression


def _as_text(regressions: Sequence[Regression], judged: int) -> None:
    for each in regressions:
        lines = [f"{each.name}  worse, {_moved(each.total)}"]
        lines += [f"  at {commit}: {_moved(move)}" for commit, move in each.steps]
        for line in lines:
            show_result("text", printable(line), {})


def _as_records(regressions: Sequence[Regression], judged: int) -> None:
    for each in regressions:
        steps = [{"commit": commit, **_figures(move)} for commit, move in each.steps]
        show_result("jsonl", "", {"series": each.name, **_figures(each.total), "steps": steps})


def _as_markdown(regressions: Sequence[Regression], judged: int) -> None:
    show(f"**{counted(len(regressions), 'regression')}** in {counted(judged, 'benchmark')}")
    if not regressions:
        return
    show("\n| Benchmark | Accepted → newest | Steps |\n|---|---|---|")
    for each in regressions:
        steps = "<br>".join(f"{_code(commit)}: {_moved(move)}" for commit, move in each.steps)
        show_result("text", f"| {_code(each.name)} | {_moved(each.total)} | {steps} |", {})
    show("\nIf a step was intended, pass its commit to `--accept`.")


def _moved(move: Move) -> str:
    percent = move.change.percent
    return " → ".join(figures(*move)) + ("" if percent is None else f" ({percent:+,.1f}%)")


def _figures(move: Move) -> dict[str, float | None]:
    return {**move._asdict(), "percent": move.change.percent}


def _code(text: str) -> str:
    """A code span, in which no link, mention or tag comes alive.

    >>> print(_code("a|`b`"))
    `` a\\|`b` ``
    """
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " * (len(fence) > 1)
    # A backslash just before a bar would undo the one that keeps the bar in its cell.
    cell = re.sub(r"(\\*)\|", r"\1\1\\|", printable(text))
    return f"{fence}{padding}{cell or ' '}{padding}{fence}"


PRINTERS = {"text": _as_text, "jsonl": _as_records, "markdown": _as_markdown}
