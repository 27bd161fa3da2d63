"""What the backend must know of a project before it has a Node to ask."""

from __future__ import annotations

import email
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

# What installers use when a project names none.
_DEFAULT_BACKEND = "setuptools.build_meta:__legacy__"
_SOURCE = re.compile(r"\.([cm]?[jt]sx?|vue|svelte|s?css|sass|less)$")
_SKIPPED = re.compile(r"\.|(node_modules|__pycache__)$")
_TEST = re.compile(r"^test_|\.(test|spec)\.")
_REQUEST = re.compile(
    r"""\b(?:(?:from|import|require|use|forward)\s*(?:\([\w, ]+\)|\()?\s*["'`]|url\(\s*["']?)([^"'`)\n]+)"""
)
# The npm package or import package that a request starts with, after any loaders.
_OWNER = re.compile(r"(?:.*!)?~?(@[\w.-]+/[\w.-]+|\w[\w.-]*)(?:/|$)")
# Requests that this pattern cannot read.
_AMD = re.compile(r"""\b(define|require|requirejs)\s*\(\s*(["'][^"']*["']\s*,\s*)?\[""")


def _dig(value: object, *keys: str) -> object:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _table(value: object, *keys: str) -> dict[str, object]:
    found = _dig(value, *keys)
    return found if isinstance(found, dict) else {}


def _texts(value: object, *keys: str) -> list[str]:
    found = _dig(value, *keys)
    return [item for item in (found if isinstance(found, list) else [found]) if isinstance(item, str)]


class Project:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._pyproject = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))

    @property
    def backend(self) -> str:
        return str(_dig(self._pyproject, "tool", "wheelpack", "backend") or _DEFAULT_BACKEND)

    @property
    def is_dynamic(self) -> bool:
        """Whether only its backend knows its requirements or its entry points."""
        dynamic = _texts(self._pyproject, "project", "dynamic")
        return "project" not in self._pyproject or "dependencies" in dynamic or "entry-points" in dynamic

    def write_metadata(self, folder: str) -> Path:
        """Makes `folder` look like a site folder in which the project is installed in editable mode."""
        # In a process of its own, since not every backend can run two hooks in one.
        script = "import sys, wheelpack.backend as b; b.prepare_metadata_for_build_wheel(sys.argv[1])"
        done = subprocess.run([sys.executable, "-c", script, folder], cwd=self.root, capture_output=True)
        if done.returncode != 0:
            output = (done.stdout + done.stderr).decode(errors="replace")
            raise SystemExit(f"{output}\nerror: {self.backend} could not give the project's metadata.")
        metadata = next(Path(folder).glob("*.dist-info"))
        origin = {"url": self.root.as_uri(), "dir_info": {"editable": True}}
        (metadata / "direct_url.json").write_text(json.dumps(origin))
        return metadata

    def requirements(self) -> list[str]:
        if not self.is_dynamic:
            return _texts(self._pyproject, "project", "dependencies")
        with tempfile.TemporaryDirectory() as folder:
            headers = email.message_from_string((self.write_metadata(folder) / "METADATA").read_text("utf-8"))
        return [one for one in headers.get_all("Requires-Dist", []) if not re.search(r"\bextra\s*==", one)]

    def stands_alone(self) -> bool:
        """Whether its artifacts surely take nothing from the Python packages that it requires. In doubt, False."""
        files = list(self._files())
        manifests = [_read_json(file) for file in files if file.name == "package.json"]
        declarations = [_dig(self._pyproject, "tool", "wheelpack"), *(_dig(one, "wheelpack") for one in manifests)]
        artifacts = [artifact for one in declarations for artifact in _table(one, "artifacts").values()]
        has_default_entry = any(_dig(one, "entry") for one in declarations)
        # An artifact with no entry offers its dependencies' modules too.
        if not has_default_entry and not (artifacts and all(_dig(artifact, "entry") for artifact in artifacts)):
            return False

        sections = ("dependencies", "devDependencies", "peerDependencies", "optionalDependencies")
        known = {name for one in manifests for section in sections for name in _table(one, section)}
        known |= {path.parent.name for top in ("", "src/") for path in self.root.glob(f"{top}*/__init__.py")}
        requests = [entry for one in declarations + artifacts for entry in _texts(one, "entry")]
        for one in declarations:
            requests += _table(one, "copy")
            requests += [
                target
                for key in ("aliases", "provide")
                for name in _table(one, key)
                for target in _texts(one, key, name)
            ]
        requests = [request for request in requests if not (self.root / request).exists()]
        for file in files:
            if _SOURCE.search(file.name) and not _TEST.search(file.name) and not Path(f"{file}.map").exists():
                text = file.read_text("utf-8", "replace")
                if _AMD.search(text):
                    return False
                requests += _REQUEST.findall(text)
        return all(owner is None or owner[1] in known for owner in map(_OWNER.match, requests))

    def _files(self) -> Iterator[Path]:
        for folder, inner, names in os.walk(self.root):
            if "pyvenv.cfg" in names or Path(folder) in (self.root / "build", self.root / "dist"):
                inner.clear()
                continue
            inner[:] = [name for name in inner if not _SKIPPED.match(name)]
            yield from (file for name in names if (file := Path(folder, name)).is_file())


def _read_json(file: Path) -> object:
    try:
        return json.loads(file.read_bytes())
    except ValueError:
        return None
