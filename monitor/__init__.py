"""The mathematics of changemon: no I/O and no clock."""

from monitor.change import Change, Regime
from monitor.options import Options

__all__ = ["Change", "Options", "Regime"]
