"""Picks the subcommand, and turns what ends it into an exit status."""

import argparse
import sys
from collections.abc import Sequence

from connectors.cli import serve
from connectors.errors import InputError

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="changemon",
        description="Says when a stream of numbers has changed, since when, and how.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    serve.declare(commands.add_parser("serve", help=serve.__doc__))
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options))
    except InputError as error:
        print(f"changemon: {error}", file=sys.stderr)
        return BAD_INPUT
