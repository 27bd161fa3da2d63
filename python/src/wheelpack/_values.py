"""Reads parsed TOML or JSON that may have any shape."""

from __future__ import annotations


def dig(value: object, *keys: str) -> object:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def table(value: object, *keys: str) -> dict[str, object]:
    found = dig(value, *keys)
    return found if isinstance(found, dict) else {}


def texts(value: object, *keys: str) -> list[str]:
    found = dig(value, *keys)
    return [item for item in (found if isinstance(found, list) else [found]) if isinstance(item, str)]
