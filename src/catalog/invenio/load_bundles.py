"""Loads pywebpack's bundles, which are Python objects, and writes what they hold as JSON.

Arguments: a JSON request, and the file to write. No application is started: themed bundles and lazy paths need only
a bare Flask context with two settings.
"""

from __future__ import annotations

import sys

if not getattr(sys.flags, "safe_path", False):
    del sys.path[0]

import ast
import contextlib
import importlib
import importlib.util
import json
import os
import traceback
from types import ModuleType


def defer(module: ModuleType) -> None:
    """Runs a package's __init__ only once something asks for a name in it."""

    def load_now(name: str) -> object:
        if name.startswith("__") and name != "__version__":
            raise AttributeError(name)
        del module.__getattr__
        assert module.__spec__ and module.__spec__.loader
        module.__spec__.loader.exec_module(module)
        return getattr(module, name)

    module.__dict__["__getattr__"] = load_now


def defer_parents(name: str) -> None:
    """A package's __init__ often imports the whole application, of which its bundle needs nothing."""
    parts = name.split(".")
    for depth in range(1, len(parts)):
        parent = ".".join(parts[:depth])
        spec = None if parent in sys.modules else importlib.util.find_spec(parent)
        if spec and spec.origin and spec.submodule_search_locations:
            module = sys.modules[parent] = importlib.util.module_from_spec(spec)
            defer(module)
            if depth > 1:
                setattr(sys.modules[parent.rpartition(".")[0]], parts[depth - 1], module)


def configuration_files(modules: list[str], instance: str) -> list[str]:
    """In the order that Invenio reads them."""
    files = []
    for name in modules:
        with contextlib.suppress(ImportError):
            defer_parents(name)
            spec = importlib.util.find_spec(name)
            files += [spec.origin] if spec and spec.origin else []
    return [*files, os.path.join(instance, "invenio.cfg")]


def configured_themes(files: list[str]) -> list[str]:
    """The last APP_THEME that is written out. The files are read, not run."""
    values: list[ast.expr | str] = []
    for file in files:
        with contextlib.suppress(OSError, SyntaxError), open(file, "rb") as source:
            values += [
                statement.value
                for statement in ast.parse(source.read()).body
                if isinstance(statement, ast.Assign)
                and any(isinstance(target, ast.Name) and target.id == "APP_THEME" for target in statement.targets)
            ]
    for value in reversed([*values, os.environ.get("INVENIO_APP_THEME", "")]):
        with contextlib.suppress(ValueError, SyntaxError, TypeError):
            return [str(theme) for theme in ast.literal_eval(value)]
    return []


def flask_context(instance: str, static: str, themes: list[str]) -> contextlib.AbstractContextManager[object]:
    if importlib.util.find_spec("flask") is None:
        return contextlib.nullcontext()
    app = importlib.import_module("flask").Flask("wheelpack", instance_path=instance, static_folder=static)
    app.config.update(APP_THEME=themes, COLLECT_STATIC_ROOT=static)
    context: contextlib.AbstractContextManager[object] = app.app_context()
    return context


def load(module: str, attribute: str, themes: list[str]) -> dict[str, object]:
    defer_parents(module)
    bundle = importlib.import_module(module)
    for name in filter(None, attribute.split(".")):
        bundle = getattr(bundle, name)
    if callable(bundle):
        bundle = bundle()
    offered = getattr(bundle, "__dict__", {}).get("themes")
    if themes and offered and not set(themes) & set(offered):
        return {"themes": sorted(offered)}
    return {
        "path": os.path.abspath(bundle.path),
        "entry": {name: [entry] if isinstance(entry, str) else entry for name, entry in bundle.entry.items()},
        "aliases": bundle.aliases,
        "npm": bundle.dependencies,
        # Older versions of pywebpack have no copy rules.
        "copy": [{"from": rule["from"], "to": rule["to"]} for rule in getattr(bundle, "copy", [])],
    }


def describe(module: str, attribute: str, themes: list[str]) -> dict[str, object]:
    try:
        found: dict[str, object] = json.loads(json.dumps(load(module, attribute, themes), default=str))
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if os.path.isfile(frame.filename)]
        found = {"error": f"{type(error).__name__}: {error}"}
        if isinstance(error, SyntaxError):
            return {**found, "file": error.filename, "line": error.lineno}
        if frames[-1].filename != __file__ and "importlib" not in frames[-1].filename:
            return {**found, "file": frames[-1].filename, "line": frames[-1].lineno}
    return {**found, "file": getattr(sys.modules.get(module), "__file__", None)}


def main() -> None:
    request = json.loads(sys.argv[1])
    configurations = [] if request["themes"] else configuration_files(request["configModules"], request["instance"])
    themes = request["themes"] or configured_themes(configurations)
    with flask_context(request["instance"], request["static"], themes):
        bundles = [describe(module, attribute, themes) for module, attribute in request["bundles"]]
    standard = os.path.dirname(os.__file__)
    modules = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    read = [file for file in modules if isinstance(file, str) and ("-packages" in file or standard not in file)]
    with open(sys.argv[2], "w", encoding="utf-8") as output:
        json.dump({"themes": themes, "bundles": bundles, "read": read + configurations}, output)


main()
