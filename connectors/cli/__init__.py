"""The `changemon` command: one module per subcommand."""

from connectors.cli.main import main

__all__ = ["main"]
