"""Requirements as text, and the headers of core metadata that hold them."""

from __future__ import annotations

import re
from collections.abc import Mapping

_HEAD = re.compile(r"\s*([\w.-]*)\s*(?:\[([^\]]*)\])?")
_EXTRA = re.compile(r"""\bextra\s*==\s*["']([^"']*)["']""")


def normalize(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.strip()).lower()


def _head(requirement: str) -> tuple[str, set[str]]:
    found = _HEAD.match(requirement)
    name, extras = found.groups("") if found else ("", "")
    return normalize(name), set(map(normalize, extras.split(",")))


def _split(requirement: str) -> tuple[str, str]:
    """What is required, and the marker. A URL may hold a semicolon, so its marker is set off by a space."""
    what, *marker = re.split(r"\s;" if re.match(r"[^;]*@", requirement) else ";", requirement, maxsplit=1)
    return what.strip(), "".join(marker).strip()


def of_extra(requirement: str, extra: str) -> str:
    what, marker = _split(requirement)
    return f'{what} ; ({marker}) and extra == "{extra}"' if marker else f'{what} ; extra == "{extra}"'


def always_required(requires_dist: list[str], own_name: str) -> list[str]:
    """What every install gets. The project itself is not among them, but the extras of its own that it asks for are."""
    extras: set[str] = set()
    while True:
        wanted = [one for one in requires_dist if extras & _extras_in(one) or not _extras_in(one)]
        asked = {extra for name, named in map(_head, wanted) if name == normalize(own_name) for extra in named}
        if asked <= extras:
            break
        extras |= asked

    def settled(comparison: re.Match[str]) -> str:
        return f'python_version {">" if normalize(comparison[1]) in extras else "<"} "0"'

    return [_EXTRA.sub(settled, one) for one in wanted if _head(one)[0] != normalize(own_name)]


def _extras_in(requirement: str) -> set[str]:
    return set(map(normalize, _EXTRA.findall(requirement)))


def _headers(metadata: bytes) -> list[str]:
    return re.split(r"\r?\n\r?\n", metadata.decode(), maxsplit=1)[0].splitlines()


def _with_headers(metadata: bytes, lines: list[str]) -> bytes:
    new = "".join(f"{line}\n" for line in dict.fromkeys(lines) if line not in _headers(metadata))
    return re.sub(rb"(?m)^Version:.*\n", lambda version: version[0] + new.encode(), metadata, count=1)


def pinned(metadata: bytes, pins: Mapping[str, str]) -> bytes:
    """A wheel's METADATA, requiring these very versions wherever it required the package. As src/publish/pins.ts."""
    stated = [line.partition(":")[2] for line in _headers(metadata) if line.lower().startswith("requires-dist:")]
    lines = [
        f"Requires-Dist: {name}=={version}{f'; {marker}' if marker else ''}"
        for name, version in pins.items()
        for marker in [_split(one)[1] for one in stated if _head(one)[0] == normalize(name)] or [""]
    ]
    return _with_headers(metadata, lines)


def with_dynamic_requirements(pkg_info: bytes) -> bytes:
    """From version 2.2, an sdist promises that its wheels have the same requirements, unless it says this."""
    if re.search(r"(?im)^(Metadata-Version: *(1\.|2\.[01]\b)|Dynamic: *Requires-Dist)", "\n".join(_headers(pkg_info))):
        return pkg_info
    return _with_headers(pkg_info, ["Dynamic: Requires-Dist"])
