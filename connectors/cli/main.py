"""Picks the subcommand, and turns what ends it into an exit status."""

import argparse
import sys
from collections.abc import Sequence

from connectors.cli import check, demo, explain, serve
from connectors.cli.console import (
    BAD_INPUT,
    CHANGE_FOUND,
    INTERRUPTED,
    complain,
    discard,
    until_closed,
)
from connectors.cli.gate import command as gate
from connectors.cli.segment import command as segment
from connectors.cli.watch import command as watch
from connectors.errors import InputError

COMMANDS = {
    "demo": demo,
    "watch": watch,
    "explain": explain,
    "segment": segment,
    "gate": gate,
    "serve": serve,
    "check": check,
}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="changemon",
        description="Says when a stream of numbers has changed, since when, and how.",
        epilog=f"Exit status: 0 with or without changes, {BAD_INPUT} for bad input,"
        f" {CHANGE_FOUND} for a regression, or a change under --fail-on-change.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, command in COMMANDS.items():
        summary = command.__doc__
        command.declare(commands.add_parser(name, help=summary, description=summary))
    parsed = parser.parse_args(arguments)
    if parsed.version:
        from importlib.metadata import version

        print("changemon", version("changemon"))
        return 0
    if parsed.command is None:
        parser.error(f"name a command: {', '.join(COMMANDS)}")
    status = 0
    try:
        with until_closed(sys.stdout):
            status = int(COMMANDS[parsed.command].run(parsed))
    except InputError as error:
        complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:  # a full disk, say
        complain(str(error))
        discard(sys.stdout)
        return 1
    return status
