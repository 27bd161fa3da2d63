"""One run of `wheelpack test --json`, and its results."""

from __future__ import annotations

import difflib
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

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


def run_tests(root: Path, show: Callable[[str], None]) -> Outcome:
    """`show` gets each line of wheelpack's own output as it comes."""
    try:
        line, env = command(["test", "--json", "--test", "--python", sys.executable])
    except NoNode as error:
        return Outcome(failure=str(error))
    said = []
    with tempfile.TemporaryFile() as stdout:
        with subprocess.Popen(
            line, cwd=root, env=env, stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.PIPE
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
            return Outcome(failure="\n".join([f"wheelpack ended with status {process.returncode}.", *said[-30:]]))

    outcome = Outcome()
    strays = []
    for one in document.get("results", []):
        result = Result([*one["suites"], one["title"]], one["state"], one["duration"] / 1000, one.get("error") or {})
        if one["file"] in document["files"]:
            outcome.results.setdefault(Path(document["files"][one["file"]]), []).append(result)
        elif result.state == "failed":
            strays.append(f"{' '.join(result.names)}: {result.explain()}")
    problems = document.get("problems", [])
    if document.get("failed"):
        # The first only counts the tests that failed.
        problems = problems[1:]
    outcome.failure = "\n\n".join([*strays, *map(_describe, problems)])
    if process.returncode != 0 and not document.get("failed") and not outcome.failure:
        outcome.failure = f"wheelpack ended with status {process.returncode}."
    return outcome


def _describe(problem: dict[str, object]) -> str:
    place = ":".join(str(problem[key]) for key in ("file", "line", "column") if problem.get(key))
    return "\n".join(str(part) for part in (problem["message"], place, problem.get("hint")) if part)
