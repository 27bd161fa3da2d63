"""The JavaScript tests as pytest's items."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pytest

from wheelpack._test_run import Result, Target


class JavaScriptItem(pytest.Item):
    # None until it has run. What failed to load has its result from the start.
    result: Result | None = None
    # From 0, as pytest counts.
    line = 0
    # Its place among the tests of its file.
    index = 0
    # What else went wrong in the run, where that cannot be an item of its own.
    aftermath = ""

    def runtest(self) -> None:
        if self.result is None or self.result.state == "failed":
            pytest.fail(self.result.explain() if self.result else "It was not run.", pytrace=False)

    def teardown(self) -> None:
        if self.aftermath:
            pytest.fail(self.aftermath, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.line, self.name

    def settle(self, result: Result) -> None:
        self.result = result
        if result.state == "skipped":
            self.add_marker(pytest.mark.skip(reason=result.error.get("message", "skipped in JavaScript")))


class JavaScriptFile(pytest.File):
    target: Target
    listed: list[Result]

    def collect(self) -> Iterator[JavaScriptItem]:
        text = self.path.read_text("utf-8", "replace")
        seen: Counter[str] = Counter()
        for index, result in enumerate(self.listed):
            # In a node id, these would be taken for pytest's own separators.
            title = re.sub(r"\s+", " ", " ".join(result.names)).replace("::", ":").replace("[", "(").replace("]", ")")
            seen[title] += 1
            item = JavaScriptItem.from_parent(self, name=f"{title} ({seen[title]})" if seen[title] > 1 else title)
            item.index, item.line = index, _line_of(result.names, text)
            if result.state == "failed":
                item.settle(result)
            yield item

    def match(self, results: list[Result]) -> tuple[dict[int, Result], list[Result]]:
        """The results of the listed tests, by index, and the others: of hooks, or of tests that only a run defines."""
        waiting: dict[tuple[str, ...], list[int]] = {}
        for index, test in enumerate(self.listed):
            waiting.setdefault(tuple(test.names), []).append(index)
        matched: dict[int, Result] = {}
        others = []
        for result in results:
            if indexes := waiting.get(tuple(result.names)):
                matched[indexes.pop(0)] = result
            else:
                others.append(result)
        unmatched = sorted(index for indexes in waiting.values() for index in indexes)
        # node:test's subtests count for the test that starts them.
        for index, test in enumerate(self.listed) if others else []:
            inner = [one for one in others if one.names[:-1][: len(test.names)] == test.names]
            if failed := [one for one in inner if one.state == "failed"]:
                text = "\n\n".join(f"{one.names[-1]}: {one.explain()}" for one in failed)
                matched[index] = Result(test.names, "failed", sum(one.seconds for one in inner), {"message": text})
            others = [one for one in others if one not in inner]
        unmatched = [index for index in unmatched if index not in matched]
        # A title with a time or a random number in it is another in each run.
        if len(unmatched) == len(others) and len(results) == len(self.listed):
            return {**matched, **dict(zip(unmatched, others))}, []
        return matched, others


def _line_of(names: list[str], text: str) -> int:
    """Where the title is written, after those of its suites. For a computed title, where the last of those is."""
    offset = 0
    for name in names:
        found = re.compile(rf"""\(\s*(["'`]){re.escape(name)}\1""").search(text, offset)
        offset = found.start() + 1 if found else offset
    return text.count("\n", 0, offset)


def failure_item(session: pytest.Session, failure: str) -> JavaScriptItem:
    item = JavaScriptItem.from_parent(session, name="wheelpack", nodeid="wheelpack::test")
    item.settle(Result([], "failed", 0, {"message": failure}))
    return item
