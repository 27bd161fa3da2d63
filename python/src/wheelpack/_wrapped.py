"""The project's own backend, and what only it can tell."""

from __future__ import annotations

import functools
import importlib
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from wheelpack._project import Project

ConfigSettings = dict[str, object]

# As it was before a backend in the project's tree was put on it.
SEARCH_PATH = list(sys.path)

_CHILD = """import json, sys
sys.path[:], name, arguments, place = json.loads(sys.argv[1])
from wheelpack import _wrapped
answer = getattr(_wrapped, name)(*arguments)
with open(place, "w") as file:
    json.dump(answer, file)"""


class Failed(SystemExit):
    """The backend gave no answer."""


def hook(name: str) -> Callable[..., object] | None:
    project = Project(Path.cwd())
    module, _, attributes = project.backend.partition(":")
    if module == "wheelpack.backend":
        raise SystemExit(f'error: "backend" of [tool.wheelpack] must name the backend to hand over to, not {module}.')
    sys.path[:0] = [folder for folder in project.backend_path() if folder not in sys.path]
    try:
        backend = functools.reduce(getattr, filter(None, attributes.split(".")), importlib.import_module(module))
    except (ImportError, AttributeError) as error:
        raise SystemExit(
            f"error: Cannot load the build backend {project.backend}: {error}.\n"
            'Check "backend" of [tool.wheelpack], and that "requires" of [build-system] lists its package.\n'
            'For a backend in the project itself, "backend-path" of [tool.wheelpack] lists its folder.'
        ) from None
    return getattr(backend, name, None)


def requires(kind: str, config_settings: ConfigSettings | None) -> list[str]:
    ask = hook(f"get_requires_for_build_{kind}")
    theirs = ask(config_settings) if ask else []
    return list(theirs) if isinstance(theirs, (list, tuple)) else []


def wheel_requires(config_settings: ConfigSettings | None) -> list[str]:
    """What must be installed before `write_metadata`."""
    return _apart("requires", "wheel", config_settings)


def write_metadata(folder: str, config_settings: ConfigSettings | None) -> Path:
    """Makes `folder` look like a site folder in which the project is installed in editable mode."""
    _apart("_prepare_metadata", folder, config_settings)
    metadata = next(Path(folder).glob("*.dist-info"))
    origin = {"url": Path.cwd().as_uri(), "dir_info": {"editable": True}}
    (metadata / "direct_url.json").write_text(json.dumps(origin))
    return metadata


def requires_dist(config_settings: ConfigSettings | None) -> list[str]:
    """The project's requirements, as far as they can be known before the backend has its own."""
    import email

    try:
        with tempfile.TemporaryDirectory() as folder:
            text = (write_metadata(folder, config_settings) / "METADATA").read_text("utf-8")
        return email.message_from_string(text).get_all("Requires-Dist", [])
    except Failed:
        # The build asks again, and then reports the failure, or the requirements that it lacks.
        try:
            return _apart("_install_requires") if os.path.isfile("setup.py") else []
        except Failed:
            return []


def _apart(name: str, *arguments: object) -> list[str]:
    """Calls a function of this module in a process of its own, since not every backend can run two hooks in one."""
    # By this variable hatchling hides its metadata hook from pip.
    env = {key: value for key, value in os.environ.items() if key != "PIP_BUILD_TRACKER"}
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer.json")
        line = [sys.executable, "-c", _CHILD, json.dumps([SEARCH_PATH, name, arguments, str(answer)])]
        done = subprocess.run(line, env=env, stdin=subprocess.DEVNULL, capture_output=True)
        if done.returncode != 0:
            output = (done.stdout + done.stderr).decode(errors="replace")
            raise Failed(f"{output}\nerror: {Project(Path.cwd()).backend} could not give the project's metadata.")
        return list(json.loads(answer.read_bytes()) or [])


def _prepare_metadata(folder: str, config_settings: ConfigSettings | None) -> None:
    prepare, build = hook("prepare_metadata_for_build_wheel"), hook("build_wheel")
    if prepare:
        prepare(folder, config_settings)
        return
    if not build:
        raise SystemExit("It has no build_wheel.")
    # The hook is optional, and then the standard has the metadata taken from a wheel.
    with tempfile.TemporaryDirectory() as out, zipfile.ZipFile(Path(out, str(build(out, config_settings)))) as wheel:
        described = [name for name in wheel.namelist() if name.partition("/")[0].endswith(".dist-info")]
        wheel.extractall(folder, [name for name in described if not name.endswith("/RECORD")])


def _install_requires() -> list[str]:
    """setup.py, stopped before any of its commands can miss what `setup_requires` will bring."""
    importlib.import_module("setuptools").Distribution.fetch_build_eggs = lambda *_: []
    sys.path.insert(0, os.getcwd())
    distribution = importlib.import_module("distutils.core").run_setup("setup.py", stop_after="config")
    # Those with a marker may have been moved among the extras, under a name that starts with a colon.
    marked = [(key[1:], names) for key, names in distribution.extras_require.items() if key.startswith(":")]
    return [*map(str, distribution.install_requires), *(f"{one}; {key}" for key, names in marked for one in names)]
