"""Reads a TOML file into a model, with values from the environment and errors people can use."""

import io
import json
import os
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from connectors.errors import InputError
from connectors.source.section import nearest

MAX_BYTES = 1_000_000

_VARIABLE = re.compile(r"\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}")
_SECRET_KEY = re.compile("password|secret|token|url|headers", re.IGNORECASE)

Model = TypeVar("Model", bound=BaseModel)
Place = tuple[str | int, ...]


def load(path: Path, model: type[Model]) -> Model:
    try:
        return model.model_validate(_expand(_parse(_read(path)), ()))
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {_explain(e)}" for e in error.errors())) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except RecursionError:
        raise InputError(f"{path}: values are nested too deep") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _read(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"a configuration may have at most {MAX_BYTES:,} bytes")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not UTF-8; save the file as UTF-8") from None
    return io.StringIO(text, newline=None).read()


def _parse(text: str) -> dict[str, Any]:
    """Names what a page or a word processor slipped in, which the parser only calls invalid."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+), column (\d+)\)$", str(error))
        found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :] if place else ""
        if place and found.startswith(("```", "~~~")):
            raise ValueError(f"line {place[1]} is a Markdown fence; delete it") from None
        if place and not found[:1].isascii() and not found[0].isalnum():
            name = unicodedata.name(found[0], "control character").lower()
            cause = f"a {name} (U+{ord(found[0]):04X}) is not TOML; type it again or delete it"
            raise ValueError(f"{place[0][:-1]}: {cause}") from None
        raise


def _expand(value: Any, place: Place) -> Any:
    """Replace `${NAME}` and `${NAME:-default}` in every string. `$${NAME}` stays as text."""

    def variable(match: re.Match[str]) -> str:
        escaped, name, default = match.groups()
        if escaped:
            return match[0][1:]
        found = os.environ.get(name, default)
        if found is None:
            raise ValueError(f"{_dotted(place)}: the environment variable {name} is not set")
        return found

    if isinstance(value, dict):
        return {key: _expand(item, (*place, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_expand(item, (*place, number)) for number, item in enumerate(value)]
    return _VARIABLE.sub(variable, value) if isinstance(value, str) else value


def _explain(error: ErrorDetails) -> str:
    place, value = _dotted(error["loc"]), error["input"]
    cause = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if error["type"] == "missing":
        cause = "is required"
    elif error["type"] in ("model_type", "dict_type"):
        cause = "should be a table"
    elif error["type"] == "literal_error":
        choices = re.findall("'(.*?)'", error["ctx"]["expected"])
        cause = f"cannot be {value!r}; {nearest(value, choices)}"
    elif error["type"] != "value_error" and _may_show(place, value):
        cause += f", not {value!r}"
    return f"{place}: {cause}" if place else cause


def _may_show(place: str, value: object) -> bool:
    return isinstance(value, str | int | float) and not _SECRET_KEY.search(place)


def _dotted(place: Place) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".")
