"""Reading foreshock.toml, and saying what is wrong with it."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..registry.addresses import address_problem
from .model import Config, SeriesConfig

PROBLEMS_SHOWN = 20

# pydantic's words for these speak of Python's types, which a TOML file does not have.
_EXPECTED = {
    "tuple_type": "must be a list in square brackets",
    "model_type": "must be a table, such as { key = value }",
    "model_attributes_type": 'must be a table, such as { type = "file", path = "prices.csv" }',
    "path_type": "must be a path in quotes",
    "date_from_datetime_parsing": "must be a date such as 1990-01-01",
}


class ConfigError(ValueError):
    """The configuration or the call is wrong; the message says where and why.

    Example:
        >>> from foreshock.config import ConfigError, series_config
        >>> try:
        ...     series_config(id="oil", kind="commodity")
        ... except ConfigError as error:
        ...     print(error)
        source is required
    """


def load_config(path: Path | str) -> Config:
    """Read and validate a configuration file.

    Args:
        path: The TOML file. Paths in it are relative to its folder.

    Returns:
        The configuration, with defaults filled in and every path absolute.

    Raises:
        ConfigError: The file cannot be read or is wrong. The message has a line for each problem.

    Example:
        >>> from importlib.resources import files
        >>> from foreshock.config import load_config
        >>> config = load_config(str(files("foreshock.cli") / "init.toml"))
        >>> config.series[0].id
        'microsoft'
    """
    if problem := address_problem(path):
        raise ConfigError(f"the configuration {problem}")
    path = Path(path)
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        raise ConfigError(
            f"{path} does not exist; write one with `foreshock init`, or name it with -c"
        ) from None
    except OSError as error:
        raise ConfigError(f"{path} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise ConfigError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path} is not valid TOML: {error}") from None
    try:
        return Config.model_validate(table, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise ConfigError(_report(f"{path}: ", error, Config, table)) from None


def series_config(**keys: Any) -> SeriesConfig:
    """Build one series from the keys of a `[[series]]` entry, with the messages that a file gets.

    Args:
        **keys: The entry's keys, of which `id`, `kind` and `source` are required.

    Returns:
        The series' settings, with the defaults of its kind filled in.

    Raises:
        ConfigError: A key is unknown, missing or wrong.

    Example:
        >>> from foreshock.config import series_config
        >>> series_config(id="oil", kind="commodity", source={"type": "sample", "name": "wti"}).transform
        'log'
    """
    try:
        return SeriesConfig.model_validate(keys)
    except ValidationError as error:
        raise ConfigError(_report("", error, SeriesConfig, keys)) from None


def nearest(word: str, valid: Iterable[str]) -> str:
    """Return the valid word that is most like `word`."""
    return get_close_matches(word.lower(), list(valid), n=1, cutoff=0)[0]


def _report(prefix: str, error: ValidationError, model: type[BaseModel], table: Mapping[str, Any]) -> str:
    problems = error.errors()
    # A list whose items were all refused is reported as too short as well, which would mislead.
    causes = [p for p in problems if p["type"] != "too_short" or not _has_inner_problem(p, problems)]
    lines = list(dict.fromkeys(prefix + _describe(problem, model, table) for problem in causes))
    if len(lines) > PROBLEMS_SHOWN:
        lines[PROBLEMS_SHOWN:] = [f"and {len(lines) - PROBLEMS_SHOWN} more"]
    return "\n".join(lines)


def _has_inner_problem(outer: ErrorDetails, problems: list[ErrorDetails]) -> bool:
    return any(p is not outer and p["loc"][: len(outer["loc"])] == outer["loc"] for p in problems)


def _describe(problem: ErrorDetails, model: type[BaseModel], table: Mapping[str, Any]) -> str:
    location, owner = problem["loc"], ""
    if location[:1] == ("series",) and len(location) > 1:
        number, location, model = int(location[1]), location[2:], SeriesConfig
        entry = table["series"][number]
        name = entry.get("id") if isinstance(entry, dict) else None
        owner = f"series {name!r}: " if name else f"series number {number + 1}: "
    keys, valid = _follow(location, model)
    key = ".".join(keys)
    if problem["type"] == "extra_forbidden":
        return f"{owner}unknown key {key!r}; the nearest valid key is {nearest(keys[-1], valid)!r}"
    if key == "series" and problem["type"] in {"missing", "too_short", "tuple_type"}:
        return "there are no series; start each one with the line [[series]]"
    return owner + f"{key} {_complaint(problem)}".strip()


def _complaint(problem: ErrorDetails) -> str:
    kind, context, given = problem["type"], problem.get("ctx", {}), problem["input"]
    match kind:
        case "missing":
            return "has too few items" if isinstance(problem["loc"][-1], int) else "is required"
        case "value_error":
            return str(context["error"])
        case "union_tag_not_found":
            return 'needs a type, such as type = "file"'
        case "union_tag_invalid":
            return f"has the unknown type {context['tag']!r}; choose from {context['expected_tags']}"
        case "too_long":
            return f"must have at most {context['max_length']} items"
        case "too_short":
            return "must not be empty"
    expected = _EXPECTED.get(kind) or problem["msg"].split(" should ", 1)[-1]
    return f"{expected if kind in _EXPECTED else 'must ' + expected}, not {given!r}"


def _follow(location: tuple[int | str, ...], model: type[BaseModel]) -> tuple[list[str], list[str]]:
    """Return the keys in an error's location, and the keys that are valid beside the last one."""
    keys: list[str] = []
    valid: list[str] = []
    candidates = [model]
    for step in location:
        tagged = [m for m in candidates if "type" in m.model_fields and step in _tags(m)]
        if tagged:
            candidates = tagged
        elif candidates and isinstance(step, str):
            fields = {field.alias or name: field for name, field in candidates[0].model_fields.items()}
            keys, valid = [*keys, step], list(fields)
            candidates = list(_models(fields[step].annotation)) if step in fields else []
    return keys, valid


def _tags(model: type[BaseModel]) -> tuple[str, ...]:
    return get_args(model.model_fields["type"].annotation)


def _models(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)
