"""One run of `wheelpack test --json`, and its results."""

from __future__ import annotations

import difflib
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from wheelpack._launcher import command
from wheelpack._node import NoNode


@dataclass
class Result:
    names: list[str]
    state: str
    seconds: float
    error: dict[str, str]

    def explain(self) -> str:
        """The message, the difference and the stack, whose frames are written as pytest writes places."""
        message = self.error.get("message", "")
        heading = f"{self.error['name']}: {message}" if self.error.get("name") else message
        frames = re.findall(r"^    at (?:(.*) \()?(.*:\d+):\d+\)?$", self.error.get("stack", ""), re.MULTILINE)
        sides = [self.error[side].splitlines() for side in ("expected", "actual") if side in self.error]
        changes = list(difflib.unified_diff(sides[0], sides[1], lineterm=""))[3:] if len(sides) == 2 else []
        return "\n\n".join(
            filter(
                None,
                [
                    heading,
                    "\n".join(["- expected, + actual", *changes] if changes else []),
                    "\n".join(f"{place}: in {name or 'the test'}" for name, place in frames),
                ],
            )
        )


@dataclass
class Outcome:
    results: dict[Path, list[Result]] = field(default_factory=dict)
    # What went wrong apart from the tests of a file, such as a build error or a crash.
    failure: str = ""


@dataclass(frozen=True)
class Target:
    """A project's folder, or an installed distribution."""

    root: Path | None
    package: str | None = None


@dataclass
class Selection:
    """As src/testing/selection.ts reads it."""

    mode: Literal["list", "run"]
    places: dict[str, bool]
    tests: list[list[str]] | None = None
    bail: bool = False


def run_tests(target: Target, selection: Selection, scratch: Path, show: Callable[[str], None]) -> str:
    """The run's JSON document. `show` gets each line of wheelpack's own output as it comes."""
    flags = [*(["--package", target.package] if target.package else []), *(["--bail"] if selection.bail else [])]
    try:
        line, env = command(["test", "--json", "--test", "--python", sys.executable, *flags])
    except NoNode as error:
        return _as_document(str(error))
    # An installed package is tested away from any project, whose sources and flags would take its place.
    folder = target.root or scratch / "installed"
    os.makedirs(folder, exist_ok=True)
    said = []
    with tempfile.TemporaryDirectory() as own, tempfile.TemporaryFile() as stdout:
        env["WHEELPACK_SELECTION"] = os.path.join(own, "selection.json")
        Path(env["WHEELPACK_SELECTION"]).write_text(json.dumps(vars(selection)))
        with subprocess.Popen(
            line, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.PIPE
        ) as process:
            try:
                for raw in process.stderr or []:
                    said.append(raw.decode(errors="replace").rstrip())
                    show(said[-1])
            except BaseException:
                process.terminate()
                raise
        stdout.seek(0)
        try:
            document = json.load(stdout)
        except ValueError:
            document = None
    if document is None or (process.returncode != 0 and not document.get("failed") and not document.get("problems")):
        return _as_document("\n".join([f"wheelpack ended with status {process.returncode}.", *said[-30:]]))
    return json.dumps(document)


def _as_document(failure: str) -> str:
    return json.dumps({"problems": [{"message": failure}]})


def read_outcome(text: str) -> Outcome:
    document = json.loads(text)
    outcome = Outcome()
    strays = []
    for one in document.get("results", []):
        result = Result([*one["suites"], one["title"]], one["state"], one["duration"] / 1000, one.get("error") or {})
        if one["file"] in document["files"]:
            outcome.results.setdefault(Path(document["files"][one["file"]]).resolve(), []).append(result)
        elif result.state == "failed":
            strays.append(f"{' '.join(result.names)}: {result.explain()}")
    problems = document.get("problems", [])
    if document.get("failed"):
        # The first only counts the tests that failed.
        problems = problems[1:]
    outcome.failure = "\n\n".join([*strays, *map(_describe, problems)])
    return outcome


def _describe(problem: dict[str, object]) -> str:
    place = ":".join(str(problem[key]) for key in ("file", "line", "column") if problem.get(key))
    return "\n".join(str(part) for part in (problem["message"], place, problem.get("hint")) if part)
