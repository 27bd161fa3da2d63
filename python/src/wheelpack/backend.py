"""A build backend that builds a project's artifacts, and then hands over to `backend` of [tool.wheelpack].

The hooks are those of https://peps.python.org/pep-0517/ and https://peps.python.org/pep-0660/.
"""

from __future__ import annotations

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from wheelpack import _archives, _launcher, _node, _wrapped
from wheelpack._aside import set_aside
from wheelpack._plan import Plan, current_record, read_plan
from wheelpack._project import Project
from wheelpack._requirements import always_required
from wheelpack._wrapped import ConfigSettings

_COMPLETE = {
    "sdist": _archives.complete_sdist,
    "wheel": _archives.complete_wheel,
    "editable": _archives.complete_editable,
}


def _is_skipped() -> bool:
    return os.environ.get("WHEELPACK_SKIP", "") not in ("", "0")


def _ready_plan() -> Plan | None:
    """The plan for artifacts that are current already: `wheelpack package` has just built them, or this is an sdist."""
    given = os.environ.get("WHEELPACK_PLAN")
    return (read_plan(given, Path.cwd()) if given else None) or current_record(Path.cwd())


def _requires(kind: str, config_settings: ConfigSettings | None) -> list[str]:
    requirements = _wrapped.requires(kind, config_settings)
    if _is_skipped() or _ready_plan():
        return requirements
    project = Project(Path.cwd())
    if not _node.node_on_path():
        requirements.append(_node.REQUIREMENT)
    if project.needs_metadata and kind != "wheel":
        requirements += _wrapped.wheel_requires(config_settings)
    if not project.stands_alone():
        stated = project.stated_requirements()
        own = _wrapped.requires_dist(config_settings) if stated is None else stated
        requirements += always_required(own, project.name)
    return list(dict.fromkeys(requirements))


def _build_artifacts(kind: str, config_settings: ConfigSettings | None) -> Plan | None:
    project = Project(Path.cwd())
    with tempfile.TemporaryDirectory(prefix="wheelpack-") as scratch:
        plan = os.path.join(scratch, "plan.json")
        try:
            line, env = _launcher.command(["build-hook", kind, plan, *(["alone"] if project.stands_alone() else [])])
        except _node.NoNode as error:
            raise SystemExit(f"error: {error}") from None
        if project.needs_metadata:
            _wrapped.write_metadata(scratch, config_settings)
        # pip makes its isolated environment by changing sys.path, which a new interpreter would not show.
        env["PYTHONPATH"] = os.pathsep.join([scratch, *filter(os.path.isabs, _wrapped.SEARCH_PATH)])
        # On one stream, and with no traceback after it, an error of ours comes last.
        if subprocess.run(line, env=env, stdin=subprocess.DEVNULL, stdout=2).returncode != 0:
            raise SystemExit(1)
        return read_plan(plan, project.root)


def _build(kind: str, folder: str, config_settings: ConfigSettings | None, *more: str | None) -> str:
    hook = _wrapped.hook(f"build_{kind}")
    if hook is None:
        raise SystemExit(f"error: {Project(Path.cwd()).backend} has no build_{kind}.")
    if _is_skipped():
        return str(hook(folder, config_settings, *more))
    root, target = Path.cwd(), Path(folder).absolute()
    plan = _ready_plan() or _build_artifacts(kind, config_settings)
    # hatch-jupyter-builder would run the project's old build over ours.
    if not (plan and "own" in plan and plan["own"]["runsJupyterHook"]):
        os.environ["SKIP_JUPYTER_BUILDER"] = "1"
    try:
        with set_aside(plan):
            name = str(hook(folder, config_settings, *more))
        try:
            if plan:
                _COMPLETE[kind](target / name, plan, root)
        except BaseException:
            (target / name).unlink()
            raise
    finally:
        _remove([root / one for one in plan.get("temporary", [])] if plan else [])
    return name


def _remove(places: list[Path]) -> None:
    """Files, and folders that they leave empty."""
    for place in places:
        with contextlib.suppress(OSError):
            place.rmdir() if place.is_dir() else place.unlink()


def _may_pin() -> bool:
    """Whether the wheel may require more than the backend's metadata says."""
    if _is_skipped():
        return False
    if plan := _ready_plan():
        return bool(plan.get("pins"))
    project = Project(Path.cwd())
    return project.pins and project.stated_requirements() != [] and not project.stands_alone()


def get_requires_for_build_sdist(config_settings: ConfigSettings | None = None) -> list[str]:
    return _requires("sdist", config_settings)


def get_requires_for_build_wheel(config_settings: ConfigSettings | None = None) -> list[str]:
    return _requires("wheel", config_settings)


def get_requires_for_build_editable(config_settings: ConfigSettings | None = None) -> list[str]:
    return _requires("editable", config_settings)


def build_sdist(sdist_directory: str, config_settings: ConfigSettings | None = None) -> str:
    return _build("sdist", sdist_directory, config_settings)


def build_wheel(
    wheel_directory: str, config_settings: ConfigSettings | None = None, metadata_directory: str | None = None
) -> str:
    return _build("wheel", wheel_directory, config_settings, metadata_directory)


def _build_editable(
    wheel_directory: str, config_settings: ConfigSettings | None = None, metadata_directory: str | None = None
) -> str:
    return _build("editable", wheel_directory, config_settings, metadata_directory)


def _optional_hook(name: str) -> Callable[..., object] | None:
    if name == "build_editable":
        return _build_editable if _wrapped.hook(name) else None
    # With no such hook, an installer takes the metadata from the finished wheel, and so sees its pins.
    return _wrapped.hook(name) if name.startswith("prepare_metadata_for_build_") and not _may_pin() else None


def __getattr__(name: str) -> object:
    """Installers tell what a backend can do by the hooks that it has, so the optional ones follow the project's."""
    if name == "__all__":
        optional = ["build_editable", "prepare_metadata_for_build_wheel", "prepare_metadata_for_build_editable"]
        always = [one for one in globals() if one.startswith(("build_", "get_requires_"))]
        return [*always, *filter(_optional_hook, optional)]
    hook = _optional_hook(name)
    if hook is None:
        raise AttributeError(name)
    return hook
