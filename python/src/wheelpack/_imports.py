"""Whether a project's JavaScript may come from the Python packages that it requires.

An installer asks this before there is a Node to resolve imports with, so the answer is read from the text.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from wheelpack._values import dig, table, texts

_SOURCE = re.compile(r"\.([cm]?[jt]sx?|vue|svelte|s?css|sass|less)$")
_SKIPPED = re.compile(r"\.|(node_modules|__pycache__)$")
_NOT_BUNDLED = re.compile(r"(^|/)(test_[^/]*$|(tests|__mocks__)/)|\.(test|spec|config)\.[^/]*$")
_REQUEST = re.compile(
    r"""\b(?:(?:from|import|require|use|forward)\s*(?:\([\w, ]+\)|\()?\s*["'`]|url\(\s*["']?)([^"'`)\n]+)"""
)
# The npm package or import package that a request starts with, after any loaders.
_OWNER = re.compile(r"(?:.*!)?~?(@[\w.-]+/[\w.-]+|\w[\w.-]*)(?:/|$)")
# Requests that this pattern cannot read.
_AMD = re.compile(r"""\b(define|require|requirejs)\s*\(\s*(["'][^"']*["']\s*,\s*)?\[""")
_SECTIONS = ("dependencies", "devDependencies", "peerDependencies", "optionalDependencies")


def stands_alone(root: Path, declared: dict[str, object]) -> bool:
    """True if all that its artifacts ask for is the project's own, or declared. `declared` is [tool.wheelpack]."""
    files = list(_files_in(root))
    manifests = {file: _read_json(file) for file in files if file.name == "package.json"}
    declarations = [(root, declared), *((file.parent, table(one, "wheelpack")) for file, one in manifests.items())]
    artifacts = [artifact for _, one in declarations for artifact in table(one, "artifacts").values()]
    has_default_entry = any("entry" in one for _, one in declarations)
    # An artifact with no entry offers its dependencies' modules too.
    if not has_default_entry and not (artifacts and all(dig(artifact, "entry") for artifact in artifacts)):
        return False

    packages = [file.parent for top in ("", "src/") for file in root.glob(f"{top}*/__init__.py")]
    known = {name for one in manifests.values() for section in _SECTIONS for name in table(one, section)}
    # npm packages that only a dependency lists would be dropped from the lock file by a build without it.
    installs = table(_read_json(root / "wheelpack-lock.json"), "installs").values()
    if any(name not in known for one in installs for name in table(one, "manifest", "dependencies")):
        return False
    known |= {folder.name for folder in packages}
    places = [folder / name for folder, one in declarations for name in texts(one, "sources")] or packages
    requests = []
    for folder, one in declarations:
        parts = [one, *table(one, "artifacts").values()]
        known |= {
            *table(one, "aliases"),
            *(name.partition("=")[0] for part in parts for name in texts(part, "external")),
        }
        named = [entry for part in parts for entry in texts(part, "entry")] + list(table(one, "copy"))
        named += [
            target for key in ("aliases", "provide") for name in table(one, key) for target in texts(one, key, name)[:1]
        ]
        places += [folder / name for name in named if (folder / name).exists()]
        requests += [name for name in named if not (folder / name).exists()]

    # A front end beside the project is not among the files that were listed.
    if any(not Path(os.path.normpath(place)).is_relative_to(root) for place in places):
        return False
    found = _requests_from(places, [file for file in files if _is_source(file, root)])
    return found is not None and all(owner[1] in known for owner in map(_OWNER.match, requests + found) if owner)


def _requests_from(places: list[Path], sources: list[Path]) -> list[str] | None:
    """What the sources at these places ask for, and those that they reach by path. None if that cannot be told."""
    requests = []
    unread = {str(file): file for file in sources}
    # A place is the start of a path, since a request may leave out an ending or be computed from there on.
    starts = [os.path.normpath(place) for place in places]
    while starts:
        prefixes, starts = tuple(starts), []
        for file in [unread.pop(name) for name in list(unread) if name.startswith(prefixes)]:
            text = file.read_text("utf-8", "replace")
            if _AMD.search(text):
                return None
            for request in _REQUEST.findall(text):
                target = os.path.normpath(file.parent / re.split(r"\$\{|\?", request.rpartition("!")[2])[0])
                # Sass's partials start with _, and TypeScript's files are imported as .js.
                folder, name = os.path.split(re.sub(r"\.[cm]?jsx?$", "", target))
                spellings = [os.path.join(folder, name), os.path.join(folder, f"_{name}")]
                is_style = file.suffix.endswith("ss")
                if request.startswith(".") or (is_style and _has_file(spellings)):
                    starts += spellings
                else:
                    requests.append(request)
    return requests


def _has_file(spellings: list[str]) -> bool:
    return any(os.path.exists(one + ending) for one in spellings for ending in ("", ".scss", ".sass", ".less", ".css"))


def _is_source(file: Path, root: Path) -> bool:
    name = file.relative_to(root).as_posix()
    return bool(_SOURCE.search(name)) and not _NOT_BUNDLED.search(name) and not os.path.exists(f"{file}.map")


def _files_in(root: Path) -> Iterator[Path]:
    for folder, inner, names in os.walk(root):
        if "pyvenv.cfg" in names or Path(folder) in (root / "build", root / "dist"):
            inner.clear()
            continue
        inner[:] = [name for name in inner if not _SKIPPED.match(name)]
        yield from (file for name in names if (file := Path(folder, name)).is_file())


def _read_json(file: Path) -> object:
    try:
        return json.loads(file.read_bytes())
    except (OSError, ValueError):
        return None
