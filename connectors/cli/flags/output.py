"""The flags that say what to print and draw."""

import os
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from connectors.cli.console import CHANGE_FOUND
from connectors.errors import InputError
from connectors.incidents import Incidents


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=["text", "jsonl"], default="text", help="default: text")
    add("--plot", type=Path, metavar="FILE", help="draw the series and changes as PNG or SVG")
    failing = f"exit with status {CHANGE_FOUND} if a change is reported"
    add("--fail-on-change", action="store_true", help=failing)


def check_outputs(source: str | None, *outputs: Path | None) -> None:
    """Refuse to write over the input, or twice to one file."""
    seen = {os.path.realpath(source)} if source else set()
    for path in filter(None, outputs):
        if os.path.realpath(path) in seen:
            raise InputError(f"{path} is named twice, and writing it would destroy the other")
        seen.add(os.path.realpath(path))


def check_report(path: Path) -> None:
    """Before the work, not after it."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report: {path} must end in .html")
    if path.is_dir() or not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"--report: cannot write {path}: its folder is missing or read-only")


def write_report(path: Path, sources: Sequence[Incidents], title: str) -> None:
    from connectors.web.report import report

    try:
        path.write_bytes(report(sources, title))
    except OSError as error:
        raise InputError(f"--report: cannot write {path}: {error.strerror}") from error
