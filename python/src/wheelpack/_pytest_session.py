"""Collection loads the JavaScript test files, for the names. The tests that pytest keeps run when the first is due."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Generator
from functools import cached_property, partial
from pathlib import Path
from typing import Protocol

import pytest

from wheelpack import _shared_runs
from wheelpack._pytest_items import JavaScriptFile, JavaScriptItem, failure_item
from wheelpack._pytest_places import SCRIPT, left_out, named_paths, project_around, targets_of
from wheelpack._test_run import Outcome, Result, Selection, Target, read_outcome, run_tests

_Batch = dict[JavaScriptFile, list[JavaScriptItem]]


class _Worker(Protocol):
    workerinput: dict[str, str]


class JavaScriptTests:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        given = getattr(config, "workerinput", {}).get("wheelpack")
        self.is_worker = given is not None
        self.scratch = Path(given or tempfile.mkdtemp(prefix="wheelpack-"))
        self.listings: dict[tuple[Target, bool], Outcome] = {}

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: _Worker) -> None:
        node.workerinput["wheelpack"] = str(self.scratch)

    def pytest_unconfigure(self) -> None:
        if not self.is_worker:
            shutil.rmtree(self.scratch, ignore_errors=True)

    @cached_property
    def root(self) -> Path:
        """pytest's root may be a folder of tests with an ini file, or lie above a front end beside the project."""
        top = self.config.rootpath
        return (project_around(top) or project_around(self.config.invocation_params.dir) or top).resolve()

    @cached_property
    def named(self) -> list[Path] | None:
        return named_paths(self.config)

    def _ask(self, target: Target, selection: Selection) -> Outcome:
        work = partial(run_tests, target, selection, self.scratch, partial(self._show, selection))
        return read_outcome(_shared_runs.once(self.scratch, [target, selection], work) if self.is_worker else work())

    def _show(self, selection: Selection, line: str) -> None:
        """Downloads explain a wait. The rest of a run, with what tests print, is shown under -s."""
        terminal = self.config.pluginmanager.get_plugin("terminalreporter")
        is_wanted = selection.mode == "run" and self.config.getoption("capture") == "no"
        if terminal and (is_wanted or line.startswith("tools  ")):
            terminal.write_line(line)
            terminal.flush()

    def _file(self, path: Path, parent: pytest.Collector, target: Target, listing: Outcome) -> JavaScriptFile:
        top = self.config.rootpath
        # pytest has no id for a file that is neither below its root nor named, as in a front end beside the project.
        is_beside = self.named is None and not path.is_relative_to(top) and path.anchor == top.anchor
        nodeid = Path(os.path.relpath(path, top)).as_posix() if is_beside else None
        file = JavaScriptFile.from_parent(parent, path=path, nodeid=nodeid)
        file.target, file.listed = target, listing.results.get(path.resolve(), [])
        return file

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> JavaScriptFile | None:
        """A file that is named. The others are added below, since they may lie where pytest does not look."""
        if not (parent.session.isinitpath(file_path) and SCRIPT.search(file_path.name)):
            return None
        target = next(iter(targets_of(file_path, self.root)), Target(self.root))
        if (target, True) not in self.listings:
            places = {str(path.resolve()): True for path in self.named or [] if path.is_file()}
            self.listings[target, True] = self._ask(target, Selection("list", places))
        return self._file(file_path, parent, target, self.listings[target, True])

    def _places(self, session: pytest.Session) -> dict[Target, dict[str, bool]]:
        if self.named is None:
            ignored = {str(one.resolve()): False for one in left_out(self.root, session)}
            return {Target(self.root): {"": True, **ignored}}
        folders = [path for path in self.named if path.is_dir()]
        places = {str(one.resolve()): False for folder in folders for one in left_out(folder, session)}
        places.update({str(folder.resolve()): True for folder in folders})
        return {target: places for folder in folders for target in targets_of(folder, self.root)}

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(
        self, session: pytest.Session, items: list[pytest.Item]
    ) -> Generator[None, None, None]:
        named = {(item.path.resolve(), item.name) for item in items if isinstance(item, JavaScriptItem)}
        for target, places in self._places(session).items():
            listing = self.listings[target, False] = self._ask(target, Selection("list", places))
            for path in sorted(listing.results):
                found = session.genitems(self._file(path, session, target, listing))
                items.extend(item for item in found if (path, item.name) not in named)
        yield
        # After -k and the like have chosen: the tests that they would have kept may be the ones that have no name.
        if failures := dict.fromkeys(one.failure for one in self.listings.values() if one.failure):
            items.insert(0, failure_item(session, "\n\n".join(failures)))

    # Outside the test's own protocol, whose capture and time limit are not meant for a whole run.
    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, None, None]:
        while isinstance(item, JavaScriptItem) and _is_due(item) and not self.config.getoption("setuponly", False):
            self._run_from(item)
        yield

    def _run_from(self, item: JavaScriptItem) -> None:
        """Runs all that are due. A worker cannot know which it will get, so all ask for the same run."""
        session = item.session
        batches: dict[Target, _Batch] = {}
        for one in session.items:
            if isinstance(one, JavaScriptItem) and isinstance(one.parent, JavaScriptFile) and _is_due(one):
                batches.setdefault(one.parent.target, {}).setdefault(one.parent, []).append(one)
        bail = self.config.getoption("maxfail") == 1 and not self.is_worker
        failure = "\n\n".join(filter(None, [self._run(target, batch, bail) for target, batch in batches.items()]))
        if failure and self.is_worker:
            # The workers have agreed on the items by now.
            next(one for batch in batches.values() for own in batch.values() for one in own).aftermath = failure
        elif failure:
            session.items.append(failure_item(session, failure))
            session.testscollected += 1

    def _run(self, target: Target, batch: _Batch, bail: bool, narrow: bool = True) -> str:
        """Gives each item a result, and returns what else went wrong."""
        titles = [file.listed[item.index].names for file, items in batch.items() for item in items]
        narrow = narrow and len(titles) < sum(len(file.listed) for file in batch)
        places = {str(file.path.resolve()): True for file in batch}
        outcome = self._ask(target, Selection("run", places, titles if narrow else None, bail))
        failures = [outcome.failure] if outcome.failure else []
        for file, items in batch.items():
            matched, others = file.match(outcome.results.get(file.path.resolve(), []))
            failed = [one for one in others if one.state == "failed"]
            failures += [f"{file.nodeid}::{' '.join(one.names)}: {one.explain()}" for one in failed]
            for item in items:
                result = matched.get(item.index)
                # A title that changes with each load was not among those that the run was narrowed to.
                if result and not (narrow and result.state == "skipped" and result.names not in titles):
                    item.settle(result)

        lacking = {file: left for file, items in batch.items() if (left := [one for one in items if not one.result])}
        has_failed = any(one.result and one.result.state == "failed" for items in batch.values() for one in items)
        if bail and has_failed:
            # pytest will stop at that failure, and needs only what comes before it. The rest stays due.
            return "\n\n".join(failures)
        if lacking and (narrow or bail) and not failures:
            return self._run(target, lacking, bail=False, narrow=False)
        for item in [one for items in lacking.values() for one in items]:
            reason = "not run, as the JavaScript run failed" if failures else "The run gave no result for this test."
            item.settle(Result([], "skipped" if failures else "failed", 0, {"message": reason}))
        return "\n\n".join(failures)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> Generator[None, None, None]:
        if isinstance(item, JavaScriptItem) and item.result and call.when == "call":
            call.duration = item.result.seconds
        yield


def _is_due(item: JavaScriptItem) -> bool:
    return item.result is None and item.get_closest_marker("skip") is None
