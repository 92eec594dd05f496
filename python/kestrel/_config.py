"""Python's values as the text of a config."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Union

import numpy as np

from ._errors import Error

#: The path of a config, its text, or {section: {key: value}}.
Config = Union[str, "os.PathLike[str]", Mapping[str, Any]]


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _item(name: str, value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, os.PathLike):
        return _quote(os.fsdecode(value))
    if isinstance(value, str):
        return value if re.fullmatch(r"[\w+\-./:]+", value, re.ASCII) else _quote(value)
    if _is_list(value):
        return _quote(format_value(name, value).rstrip(","))
    raise Error(f"{name}: {value!r} is not a number, a text, a path or a list of them")


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def format_value(name: str, value: Any) -> str:
    """A text is taken as it would be typed in a file. Numbers keep all their bits."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        return value
    if not _is_list(value):
        return _item(name, value)
    items = [_item(name, item) for item in value]
    # Without the comma, the quotes of a lone item would be taken for those of a whole list.
    return ", ".join(items) + ("," if len(items) == 1 and items[0].startswith('"') else "")


def flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """{"kst": {"gamma": 1}} and {"kst.gamma": 1} both give ("kst.gamma", 1)."""
    if not isinstance(settings, Mapping):
        raise Error(f'settings are a dict such as {{"kst.gamma": -12}}, not {settings!r}')
    for key, value in settings.items():
        if not isinstance(key, str) or not re.fullmatch(r"[^\s=:#;\[\]]+", key):
            raise Error(f"{key!r} is not the name of a section or key")
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def to_text(config: Mapping[str, Any]) -> str:
    """A key whose value is None is left out."""
    lines = []
    for name, value in flatten(config):
        section, _, key = name.partition(".")
        if value is None:
            continue
        if not key:
            raise Error(f'"{name}" is in no section; write {{"SECTION": {{"{name}": ...}}}}')
        # Indented, a further line goes on with the value.
        lines += [f"[{section}]", f"{key} = " + "\n  ".join(format_value(name, value).splitlines())]
    return "\n".join(lines) + "\n"


def is_text(config: str) -> bool:
    """A config needs several lines, and a path hardly ever has them."""
    return bool(re.search(r"[\r\n]", config)) and not os.path.exists(config)
