"""Each run of wheelpack happens once in a pytest session, however many of pytest-xdist's workers ask for it."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

_A_DAY = 86400


def once(folder: Path, question: object, work: Callable[[], str]) -> str:
    """The first to ask does the work, and the others wait. SQLite's lock is portable, and ends with its process."""
    import sqlite3

    os.makedirs(folder, exist_ok=True)
    key = json.dumps(question, default=str)
    with closing(sqlite3.connect(folder / "runs.sqlite", timeout=_A_DAY, isolation_level=None)) as store:
        store.execute("BEGIN EXCLUSIVE")
        store.execute("CREATE TABLE IF NOT EXISTS runs (question, answer)")
        for (known,) in store.execute("SELECT answer FROM runs WHERE question = ?", [key]).fetchall():
            return str(known)
        answer = work()
        store.execute("INSERT INTO runs VALUES (?, ?)", [key, answer])
        store.execute("COMMIT")
        return answer
