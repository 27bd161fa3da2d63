"""Keeps node_modules out of a backend's way. Poetry would take minutes to walk one, and flit would pack it."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from wheelpack._plan import Plan


@contextlib.contextmanager
def set_aside(plan: Plan | None) -> Iterator[None]:
    """The journal is that of src/own-build/put-back.ts, so the next run puts back what a killed one has left."""
    aside = plan.get("aside") if plan else None
    places = [Path(one) for one in aside["places"] if os.path.isdir(one)] if aside else []
    if not aside or not places:
        yield
        return
    folder = Path(aside["folder"])
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "journal.json").write_text(json.dumps([os.path.relpath(place, folder) for place in places]))
    kept = {folder / str(index): place for index, place in enumerate(places)}
    for name, place in kept.items():
        # On another disk it stays, since copying takes longer than any walk.
        with contextlib.suppress(OSError):
            place.rename(name)
    try:
        yield
    finally:
        for name, place in kept.items():
            if name.exists() and not place.exists():
                name.rename(place)
        shutil.rmtree(folder)
