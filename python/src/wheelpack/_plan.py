"""The plan of src/publish/plan-format.ts, and the copy of it by which an sdist proves its artifacts current."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypedDict

RECORD = "wheelpack-build.json"
VERSION = 1

# In a folder of sources, these are no new sources.
_NO_SOURCE = re.compile(
    r"(^|/)(\.[^/]+|node_modules|__pycache__|[^/]+\.egg-info)(/|$)|^(build|dist)/|\.py[ci]?$|^" + re.escape(RECORD)
)


class Changes(TypedDict):
    add: dict[str, dict[str, str]]
    remove: list[str]


class SdistChanges(Changes):
    append: dict[str, str]


class Own(TypedDict):
    unlessAny: dict[str, dict[str, str]]
    outputs: list[str]
    runsJupyterHook: bool


class Aside(TypedDict):
    folder: str
    places: list[str]


class _Additions(TypedDict, total=False):
    """What the plans of version 0.1 lack."""

    pins: dict[str, str]
    withoutNodeModules: str
    own: Own
    # These are about the checkout, and stay out of an sdist's record.
    aside: Aside
    held: dict[str, str]
    temporary: list[str]


class Plan(_Additions):
    version: int
    inputs: list[str]
    folders: list[str]
    wheel: Changes
    sdist: SdistChanges


def read_plan(file: str | Path, root: Path) -> Plan | None:
    """A plan made for this very project. The builds of its requirements see the same environment variables."""
    document = json.loads(Path(file).read_bytes())
    plan: Plan = document
    return plan if document["version"] == VERSION and Path(document.pop("root")) == root.resolve() else None


def seal(plan: Plan, members: Mapping[str, bytes]) -> bytes:
    """The record for an sdist. Backends rewrite files on the way in, so the digests are of its members."""
    inputs = set(plan["inputs"])
    digests = {name: _digest(data) for name, data in members.items() if name in inputs or _is_source(name, plan)}
    lasting = {key: value for key, value in plan.items() if key not in ("aside", "held", "temporary")}
    return json.dumps({**lasting, "digests": digests}, indent=1, sort_keys=True).encode() + b"\n"


def current_record(root: Path) -> Plan | None:
    """The record of an unpacked sdist, if neither its sources nor its artifacts have changed."""
    try:
        document = json.loads((root / RECORD).read_bytes())
        if document["version"] != VERSION:
            return None
        plan: Plan = document
        names = {*plan["inputs"], *(name for name in _files_around(plan, root) if _is_source(name, plan))}
        digests = {name: _digest((root / name).read_bytes()) for name in names if (root / name).is_file()}
        return plan if digests == document.pop("digests") else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _is_source(name: str, plan: Plan) -> bool:
    return any(top == "" or name.startswith(f"{top}/") for top in plan["folders"]) and not _NO_SOURCE.search(name)


def _files_around(plan: Plan, root: Path) -> Iterator[str]:
    for top in plan["folders"]:
        for folder, inner, names in os.walk(root / top):
            inner[:] = [name for name in inner if not name.startswith((".", "node_modules"))]
            yield from (Path(folder, name).relative_to(root).as_posix() for name in names)
