"""The JavaScript tests as pytest's items. Only running them tells their names, so they run during collection."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Generator, Iterator
from functools import cached_property
from pathlib import Path

import pytest

from wheelpack._test_run import Outcome, Result, run_tests


class JavaScriptItem(pytest.Item):
    result: Result
    # From 0, as pytest counts.
    line = 0

    def runtest(self) -> None:
        if self.result.state == "failed":
            pytest.fail(self.result.explain(), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.line, self.name


class JavaScriptFile(pytest.File):
    results: list[Result]

    def collect(self) -> Iterator[JavaScriptItem]:
        text = self.path.read_text("utf-8", "replace")
        seen: Counter[str] = Counter()
        for result in self.results:
            # In a node id, these would be taken for pytest's own separators.
            title = re.sub(r"\s+", " ", " ".join(result.names)).replace("::", ":").replace("[", "(").replace("]", ")")
            seen[title] += 1
            item = JavaScriptItem.from_parent(self, name=f"{title} ({seen[title]})" if seen[title] > 1 else title)
            item.result, item.line = result, _line_of(result.names, text)
            if result.state == "skipped":
                item.add_marker(pytest.mark.skip(reason="skipped in JavaScript"))
            yield item


def _line_of(names: list[str], text: str) -> int:
    """Where the title is written, after those of its suites. For a computed title, where the last of those is."""
    offset = 0
    for name in names:
        found = re.compile(rf"""\(\s*(["'`]){re.escape(name)}\1""").search(text, offset)
        offset = found.start() + 1 if found else offset
    return text.count("\n", 0, offset)


class JavaScriptTests:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config

    @cached_property
    def outcome(self) -> Outcome:
        return run_tests(self._project(), self._show)

    def _project(self) -> Path:
        """pytest's root may be a folder of tests that has an ini file of its own."""
        root = self.config.rootpath
        marks = ("pyproject.toml", "setup.py")
        return next((one for one in (root, *root.parents) if any((one / mark).is_file() for mark in marks)), root)

    def _show(self, line: str) -> None:
        """Downloads explain a wait. The rest, with what tests print, is shown under -s."""
        terminal = self.config.pluginmanager.get_plugin("terminalreporter")
        if terminal and (line.startswith("tools  ") or self.config.getoption("capture") == "no"):
            terminal.write_line(line)
            terminal.flush()

    def _file(self, path: Path, parent: pytest.Collector) -> JavaScriptFile:
        file = JavaScriptFile.from_parent(parent, path=path)
        file.results = self.outcome.results.get(path.resolve(), [])
        return file

    def _named(self) -> list[Path] | None:
        """The paths on the command line. `testpaths` is about Python's tests, and does not count."""
        if self.config.args_source != pytest.Config.ArgsSource.ARGS:
            return None
        return [(self.config.invocation_params.dir / arg.partition("::")[0]).resolve() for arg in self.config.args]

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> JavaScriptFile | None:
        is_named = parent.session.isinitpath(file_path) and re.fullmatch(r"\.[cm]?[jt]sx?", file_path.suffix)
        return self._file(file_path, parent) if is_named else None

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(
        self, session: pytest.Session, items: list[pytest.Item]
    ) -> Generator[None, None, None]:
        named = self._named()
        if named is not None and all(path.suffix == ".py" for path in named):
            yield
            return
        for path in self.outcome.results:
            if named is None or (path not in named and any(folder in path.parents for folder in named)):
                items.extend(session.genitems(self._file(path, session)))
        yield
        # After -k and the like have chosen: the tests that they would have kept may be the ones that never ran.
        if self.outcome.failure:
            item = JavaScriptItem.from_parent(session, name="wheelpack", nodeid="wheelpack::test")
            item.result = Result([], "failed", 0, {"message": self.outcome.failure})
            items.insert(0, item)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> Generator[None, None, None]:
        if isinstance(item, JavaScriptItem) and call.when == "call":
            call.duration = item.result.seconds
        yield
