"""fixture.py MODULE:FUNCTION RESULT FOLDER...: calls the function, and writes what it returns to RESULT as JSON."""

import importlib
import json
import sys


def main(reference: str, result: str, *folders: str) -> None:
    # The folders take the place of this script's own, so that a source tree wins over an installed copy.
    sys.path[: 0 if getattr(sys.flags, "safe_path", False) else 1] = folders
    module, _, name = reference.partition(":")
    first, *attributes = name.split(".")
    function = getattr(importlib.import_module(module), first)
    for attribute in attributes:
        function = getattr(function, attribute)
    text = json.dumps(function(), allow_nan=False)
    with open(result, "w", encoding="utf-8") as file:
        file.write(text)


main(*sys.argv[1:])
