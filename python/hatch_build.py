"""Puts the npm package in the wheel and in the sdist. In a clone it is built first; an sdist has it already."""

from __future__ import annotations

import os
import runpy
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HERE = Path(__file__).resolve().parent
CLONE = HERE.parent
IN_SDIST = HERE / "npm"
NODE = runpy.run_path(str(HERE / "src/wheelpack/_node.py"))


class NpmPackageHook(BuildHookInterface):  # type: ignore[type-arg]
    scratch: str | None = None

    def dependencies(self) -> list[str]:
        return [] if IN_SDIST.is_dir() or NODE["node_on_path"]() else [NODE["REQUIREMENT"]]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise SystemExit("error: wheelpack cannot be installed in editable mode. Leave out -e.")
        if not IN_SDIST.is_dir():
            self.scratch = tempfile.mkdtemp(prefix="wheelpack-")
            build_npm_package(Path(self.scratch))
        source = str(Path(self.scratch, "npm") if self.scratch else IN_SDIST)
        build_data["force_include"][source] = "npm" if self.target_name == "sdist" else "wheelpack/npm"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.scratch:
            shutil.rmtree(self.scratch)


def build_npm_package(scratch: Path) -> None:
    node, npm_scripts = NODE["find_node"]()
    npm = [node, os.path.join(npm_scripts, "npm-cli.js")] if npm_scripts else [shutil.which("npm")]
    env = {**os.environ, "PATH": os.pathsep.join([os.path.dirname(node), os.environ.get("PATH", "")])}
    command = [*npm, "run", "--silent", "build:python", "--", str(scratch / "npm")]
    subprocess.run(command, cwd=CLONE, env=env, check=True)
