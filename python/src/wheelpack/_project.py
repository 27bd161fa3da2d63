"""What the backend must know of a project before it has a Node to ask."""

from __future__ import annotations

import email
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from wheelpack._imports import stands_alone
from wheelpack._values import dig, table, texts

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

# What installers use when a project names none.
_DEFAULT_BACKEND = "setuptools.build_meta:__legacy__"


class Project:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._pyproject = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))

    @property
    def backend(self) -> str:
        return str(dig(self._pyproject, "tool", "wheelpack", "backend") or _DEFAULT_BACKEND)

    @property
    def is_dynamic(self) -> bool:
        """Whether only its backend knows its requirements or its entry points."""
        dynamic = texts(self._pyproject, "project", "dynamic")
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
            return texts(self._pyproject, "project", "dependencies")
        with tempfile.TemporaryDirectory() as folder:
            headers = email.message_from_string((self.write_metadata(folder) / "METADATA").read_text("utf-8"))
        return [one for one in headers.get_all("Requires-Dist", []) if not re.search(r"\bextra\s*==", one)]

    def stands_alone(self) -> bool:
        return stands_alone(self.root, table(self._pyproject, "tool", "wheelpack"))
