"""The regimes between a series' changes, as a table or as JSON Lines."""

import json
import math
from dataclasses import asdict

import orjson

from connectors.alert.wording import iso_time, printable, short_times
from connectors.cli.console import counted, show, show_table
from connectors.fleet.recording import Recording
from monitor import Change, Regime
from monitor.offline import regimes

_COEFFICIENTS_SHOWN = 4


def print_regime_table(series: Recording, changes: list[Change]) -> None:
    stretches = _stretches(series, changes)
    trends = any(regime.slope for _, _, regime in stretches)
    rows = [["from", "to", "samples", "level", "noise", *["slope"] * trends, "AR coefficients"]]
    ends = [row for first, last, _ in stretches for row in (first, last)]
    when = _labels(series, ends)
    for first, last, regime in stretches:
        figures = [_figure(regime.level, regime.noise), _figure(regime.noise)]
        figures += [_figure(regime.slope)] * trends
        shown = [f"{value:z.2f}" for value in regime.coefficients[:_COEFFICIENTS_SHOWN]]
        shown += ["..."] * (len(regime.coefficients) > _COEFFICIENTS_SHOWN)
        size = f"{last - first + 1:,}"
        rows.append([when[first], when[last], size, *figures, " ".join(shown) or "none"])
    found = counted(len(changes), "change") if changes else "no change"
    show(f"\n{printable(series.name)}: {found}")
    show_table(rows)
    show()


def print_regime_records(series: Recording, changes: list[Change]) -> None:
    for first, last, regime in _stretches(series, changes):
        name = series.name.encode(errors="backslashreplace").decode()  # as an alert has it
        document = {"series": name, "first": first, "last": last, **asdict(regime)}
        if series.times is not None:
            ends = {"first": first, "last": last}
            document["times"] = {end: iso_time(series.times[row]) for end, row in ends.items()}
        plain = orjson.loads(orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY))  # no NaN
        show(json.dumps(plain, separators=(",", ":")))


def _stretches(series: Recording, changes: list[Change]) -> list[tuple[int, int, Regime]]:
    starts = [change.index for change in changes]
    lasts = [start - 1 for start in [*starts, len(series.values)]]
    return list(zip([0, *starts], lasts, regimes(series.values, changes), strict=True))


def _labels(series: Recording, rows: list[int]) -> dict[int, str]:
    """Each row's time, all to the same precision and each with its date."""
    if series.times is None:
        return {row: str(row) for row in rows}
    width = len(short_times(series.times[rows].tolist())[0])
    return {row: iso_time(series.times[row]).replace("T", " ")[:-1][:width] for row in rows}


def _figure(value: float, noise: float = 0.0) -> str:
    """Three digits, or as many as reach down to the noise."""
    if not value or not math.isfinite(value):
        return "0" if value == 0 else "-"
    leading = math.floor(math.log10(abs(value)))
    last = min(leading - 2, math.floor(math.log10(noise)) if 0 < noise < math.inf else leading)
    last = max(last, leading - 12)
    return f"{value:,.{max(0, -last)}f}" if -5 <= leading < 15 else f"{value:.{leading - last}e}"
