"""Run the service: samples from Kafka or Prometheus, alerts and metrics out."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG.toml")


def run(arguments: Namespace) -> int:
    from connectors.service import serve

    return serve(arguments.config)
