"""Where pytest would look for tests, by its arguments and its rules for leaving paths out."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import os
import re
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

import pytest

from wheelpack._test_run import Target

# A package.json stands for its `test` script.
SCRIPT = re.compile(r"\.[cm]?[jt]sx?$|^package\.json$")
_LIKE_TEST = re.compile(r"test|spec")


def named_paths(config: pytest.Config) -> list[Path] | None:
    """What the command line stands for. None for everything: `testpaths` is only about Python's tests."""
    here = config.invocation_params.dir
    if config.args_source != pytest.Config.ArgsSource.ARGS:
        return [here] if config.rootpath in here.parents else None
    names = [arg.partition("::")[0] for arg in config.args]
    as_module = _places_of if config.getoption("pyargs") else lambda _: []
    return [path for name in names for path in as_module(name) or [Path(os.path.abspath(here / name))]]


def _places_of(module: str) -> list[Path]:
    try:
        spec = importlib.util.find_spec(module)
    except (AttributeError, ImportError, ValueError):
        return []
    places = [*(spec.submodule_search_locations or [spec.origin or ""])] if spec else []
    return [Path(one) for one in places if one]


def project_around(folder: Path) -> Path | None:
    marks = ("pyproject.toml", "setup.py")
    return next((one for one in (folder, *folder.parents) if any((one / mark).is_file() for mark in marks)), None)


def targets_of(path: Path, root: Path) -> list[Target]:
    """Whose tests may be at a path: those of the project at `root`, of another project, or of installed packages."""
    real = path.resolve()
    site = next((one for one in real.parents if one.name in ("site-packages", "dist-packages")), None)
    if site is None and (real.is_relative_to(root) or root.is_relative_to(real)):
        return [Target(root)]
    # Python packages with no JavaScript may be named too, and that is no failure.
    below = [real] if real.is_file() else real.rglob("*")
    if not any(SCRIPT.search(one.name) and _LIKE_TEST.search(str(one.relative_to(real.parent))) for one in below):
        return []
    if site is None:
        return [Target(project_around(real) or root)]
    inside = real.relative_to(site).parts
    return [
        Target(None, one.metadata["Name"])
        for one in importlib.metadata.distributions(path=[str(site)])
        if any(file.parts[: len(inside)] == inside for file in one.files or [])
    ]


def left_out(folder: Path, session: pytest.Session) -> Iterator[Path]:
    """The folders and scripts below one that pytest would not go into."""
    for parent, inner, names in os.walk(folder):
        # These have tests only of the packages that the declaration names.
        inner[:] = [name for name in inner if name != "node_modules" and not _is_environment(Path(parent, name))]
        ignored = [name for name in (*inner, *filter(SCRIPT.search, names)) if _is_ignored(Path(parent, name), session)]
        inner[:] = [name for name in inner if name not in ignored]
        yield from (Path(parent, name) for name in ignored)


def _is_environment(folder: Path) -> bool:
    return any(os.path.exists(folder / mark) for mark in ("pyvenv.cfg", "conda-meta"))


def _is_ignored(path: Path, session: pytest.Session) -> bool:
    config = session.config
    verdict = session.gethookproxy(path.parent).pytest_ignore_collect(collection_path=path, config=config)
    if verdict is not None or not path.is_dir():
        return bool(verdict)
    # pytest 7 applies these outside that hook.
    patterns: list[str] = config.getini("norecursedirs")
    return any(
        fnmatch(str(path), f"*/{one.lstrip('/')}") if "/" in one else fnmatch(path.name, one) for one in patterns
    )
