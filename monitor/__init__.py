"""The mathematics of changemon: no I/O and no clock."""

from monitor.change import Change, Regime
from monitor.online.monitor import Monitor
from monitor.online.state import StateError
from monitor.online.stream import HORIZON
from monitor.options import Options

__all__ = ["HORIZON", "Change", "Monitor", "Options", "Regime", "StateError"]
