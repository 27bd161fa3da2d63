"""What the backend must know of a project before it has a Node to ask."""

from __future__ import annotations

import re
import sys
from pathlib import Path

from wheelpack._imports import stands_alone
from wheelpack._requirements import of_extra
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

    def backend_path(self) -> list[str]:
        """The folders of a backend in the project's own tree, which the standard keeps inside it."""
        declared = table(self._pyproject, "tool", "wheelpack")
        folders = [
            (self.root / one).resolve() for key in ("backend-path", "backendPath") for one in texts(declared, key)
        ]
        for folder in folders:
            if not folder.is_relative_to(self.root.resolve()):
                raise SystemExit(f'error: "backend-path" of [tool.wheelpack] must stay inside the project: {folder}')
        return list(map(str, folders))

    @property
    def name(self) -> str:
        return str(dig(self._pyproject, "project", "name") or "")

    @property
    def pins(self) -> bool:
        return dig(self._pyproject, "tool", "wheelpack", "pin") is not False

    @property
    def is_dynamic(self) -> bool:
        """Whether only its backend knows its requirements or its entry points."""
        dynamic = texts(self._pyproject, "project", "dynamic")
        return "project" not in self._pyproject or "dependencies" in dynamic or "entry-points" in dynamic

    @property
    def builds_alone(self) -> bool:
        """Whether its own build makes all that it ships. src/python/source-trees/source-tree.ts has the same rule."""
        declared = table(self._pyproject, "tool", "wheelpack").keys()
        groups = [
            *table(self._pyproject, "project", "entry-points"),
            *table(self._pyproject, "tool", "poetry", "plugins"),
        ]
        is_library = any(re.match(r"(wheelpack|calmjs)\b", group) for group in groups)
        return bool(declared & {"own-build", "ownBuild"}) and not declared & {"artifacts", "entry"} and not is_library

    @property
    def needs_metadata(self) -> bool:
        return self.is_dynamic and not self.builds_alone

    def stated_requirements(self) -> list[str] | None:
        """As Requires-Dist has them. None if only its backend can say, as with {root:uri} or ${PROJECT_ROOT}."""
        stated = texts(self._pyproject, "project", "dependencies")
        extras = table(self._pyproject, "project", "optional-dependencies")
        # Poetry's own table may say where a stated requirement comes from.
        if (
            self.is_dynamic
            or re.search("[{$]", "".join(stated))
            or dig(self._pyproject, "tool", "poetry", "dependencies")
        ):
            return None
        return stated + [of_extra(one, extra) for extra in extras for one in texts(extras, extra)]

    def stands_alone(self) -> bool:
        return self.builds_alone or stands_alone(self.root, table(self._pyproject, "tool", "wheelpack"))
