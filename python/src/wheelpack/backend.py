"""A build backend that builds a project's artifacts, and then hands over to `backend` of [tool.wheelpack].

The hooks are those of https://peps.python.org/pep-0517/ and https://peps.python.org/pep-0660/.
"""

from __future__ import annotations

import functools
import importlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from wheelpack import _archives, _launcher, _node
from wheelpack._plan import Plan, current_record, read_plan
from wheelpack._project import Project

_ConfigSettings = dict[str, object]


def _hook(name: str) -> Callable[..., object] | None:
    """A hook of the project's own backend."""
    reference = Project(Path.cwd()).backend
    module, _, attributes = reference.partition(":")
    if module == __name__:
        raise SystemExit(f'error: "backend" of [tool.wheelpack] must name the backend to hand over to, not {module}.')
    try:
        backend = functools.reduce(getattr, filter(None, attributes.split(".")), importlib.import_module(module))
    except (ImportError, AttributeError) as error:
        raise SystemExit(
            f"error: Cannot load the build backend {reference}: {error}.\n"
            'Check "backend" of [tool.wheelpack], and that "requires" of [build-system] lists its package.'
        ) from None
    return getattr(backend, name, None)


def _is_skipped() -> bool:
    return os.environ.get("WHEELPACK_SKIP", "") not in ("", "0")


def _ready_plan() -> Plan | None:
    """The plan for artifacts that are current already: `wheelpack package` has just built them, or this is an sdist."""
    given = os.environ.get("WHEELPACK_PLAN")
    return (read_plan(given, Path.cwd()) if given else None) or current_record(Path.cwd())


def _requires(kind: str, config_settings: _ConfigSettings | None) -> list[str]:
    hook = _hook(f"get_requires_for_build_{kind}")
    theirs = hook(config_settings) if hook else []
    requirements = list(theirs) if isinstance(theirs, (list, tuple)) else []
    if _is_skipped() or _ready_plan():
        return requirements
    project = Project(Path.cwd())
    if not _node.node_on_path():
        requirements.append(_node.REQUIREMENT)
    return requirements if project.stands_alone() else requirements + project.requirements()


def _build_artifacts(kind: str) -> Plan | None:
    project = Project(Path.cwd())
    with tempfile.TemporaryDirectory(prefix="wheelpack-") as scratch:
        plan = os.path.join(scratch, "plan.json")
        try:
            line, env = _launcher.command(["build-hook", kind, plan, *(["alone"] if project.stands_alone() else [])])
        except _node.NoNode as error:
            raise SystemExit(f"error: {error}") from None
        if project.is_dynamic:
            project.write_metadata(scratch)
        # pip makes its isolated environment by changing sys.path, which a new interpreter would not show.
        env["PYTHONPATH"] = os.pathsep.join([scratch, *filter(os.path.isabs, sys.path)])
        # On one stream, and with no traceback after it, an error of ours comes last.
        if subprocess.run(line, env=env, stdin=subprocess.DEVNULL, stdout=2).returncode != 0:
            raise SystemExit(1)
        return read_plan(plan, project.root)


def _build(kind: str, folder: str, *arguments: object) -> str:
    hook = _hook(f"build_{kind}")
    if hook is None:
        raise SystemExit(f"error: {Project(Path.cwd()).backend} has no build_{kind}.")
    if _is_skipped():
        return str(hook(folder, *arguments))
    root, target = Path.cwd(), Path(folder).absolute()
    plan = _ready_plan() or _build_artifacts(kind)
    # hatch-jupyter-builder would run the project's old build over ours.
    os.environ["SKIP_JUPYTER_BUILDER"] = "1"
    name = str(hook(folder, *arguments))
    if plan and kind != "editable":
        complete = _archives.complete_wheel if kind == "wheel" else _archives.complete_sdist
        try:
            complete(target / name, plan, root)
        except BaseException:
            (target / name).unlink()
            raise
    return name


def get_requires_for_build_sdist(config_settings: _ConfigSettings | None = None) -> list[str]:
    return _requires("sdist", config_settings)


def get_requires_for_build_wheel(config_settings: _ConfigSettings | None = None) -> list[str]:
    return _requires("wheel", config_settings)


def get_requires_for_build_editable(config_settings: _ConfigSettings | None = None) -> list[str]:
    return _requires("editable", config_settings)


def build_sdist(sdist_directory: str, config_settings: _ConfigSettings | None = None) -> str:
    return _build("sdist", sdist_directory, config_settings)


def build_wheel(
    wheel_directory: str, config_settings: _ConfigSettings | None = None, metadata_directory: str | None = None
) -> str:
    return _build("wheel", wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: _ConfigSettings | None = None, metadata_directory: str | None = None
) -> str:
    return _build("editable", wheel_directory, config_settings, metadata_directory)


def __getattr__(name: str) -> Callable[..., object]:
    """The hooks that only give metadata exist here if the project's backend has them."""
    hook = _hook(name) if name.startswith("prepare_metadata_for_build_") else None
    if hook is None:
        raise AttributeError(name)
    return hook
