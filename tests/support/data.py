"""Where the public data sets are. They keep their own licences, so they are read in place."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("CHANGEMON_DATA") or ROOT.parent / "shared" / "data")
NO_DATA = "the public data sets are absent: point CHANGEMON_DATA at them"
