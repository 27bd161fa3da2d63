"""Works out the values in a script from its syntax tree, running none of it.

A value is either right or UNKNOWN. Whatever is not understood makes UNKNOWN all that it could have changed.
"""

from __future__ import annotations

import ast
import json
import operator
import os
from collections import ChainMap
from typing import Callable

UNKNOWN = object()
MOST_STEPS = 200_000
LONGEST_VALUE = 1_000_000


class Imported(str):
    """The dotted name of something that is not the script's own."""


class OpenFile:
    def __init__(self, text: str) -> None:
        self.text = text


def as_written(value: object) -> object:
    return value


FUNCTIONS: dict[str, Callable[..., object]] = {
    "json.dumps": json.dumps,
    "json.loads": json.loads,
    "os.path.abspath": as_written,
    "os.path.realpath": as_written,
    "os.path.dirname": os.path.dirname,
    "os.path.join": os.path.join,
    "pathlib.Path": os.path.join,
    "len": len,
    "sorted": sorted,
    "str": str,
    "print": lambda *_args, **_keywords: None,
}
# These only pass their arguments on, so that they can hold UNKNOWN parts.
CONTAINERS: dict[str, Callable[..., object]] = {
    "dict": dict,
    "collections.OrderedDict": dict,
    "list": list,
    "tuple": tuple,
}
TEXT_METHODS = {"strip", "lstrip", "rstrip", "split", "splitlines", "join", "format", "replace", "lower"}
CHANGING_METHODS = {"update", "setdefault", "append", "extend", "pop"}
READING_METHODS = {"get", "copy"}
OPERATORS: dict[type, Callable[..., object]] = {
    ast.Add: operator.add,
    ast.BitOr: operator.or_,
    ast.Mod: operator.mod,
    ast.Div: os.path.join,
}


def parts_of(value: object) -> list[object]:
    """The value, and all that is in it."""
    found = {id(value): value}
    queue = [value]
    for one in queue:
        inner = [*one, *one.values()] if isinstance(one, dict) else one if isinstance(one, (list, tuple)) else []
        for part in inner:
            if id(part) not in found:
                found[id(part)] = part
                queue.append(part)
    return queue


class Expressions:
    """`read` gives the text of a file of the project, or raises."""

    def __init__(self, script: str, read: Callable[[str], str]) -> None:
        self.read = read
        self.names: ChainMap[str, object] = ChainMap({"__name__": "__main__", "__file__": script})
        self.spoiled: dict[int, object] = {}
        # False in code that may run once, never or often.
        self.certain = True
        self.steps = 0

    def open(self, file: str) -> OpenFile:
        return OpenFile(self.read(file))

    def is_known(self, value: object) -> bool:
        plain = (dict, list, tuple, str, int, float, bool, type(None))
        return all(type(part) in plain and id(part) not in self.spoiled for part in parts_of(value))

    def spoil(self, value: object) -> object:
        self.spoiled.update((id(part), part) for part in parts_of(value) if isinstance(part, (dict, list)))
        return UNKNOWN

    def apply(self, function: Callable[..., object], args: list[object], keywords: dict[str, object]) -> object:
        """Calls one of the harmless functions of this file."""
        if any(id(arg) in self.spoiled for arg in args):
            return self.spoil([args, keywords])
        try:
            result = function(*args, **keywords)
        except (TypeError, ValueError, LookupError, OSError, AttributeError):
            return self.spoil([args, keywords])
        return UNKNOWN if isinstance(result, (str, list, tuple)) and len(result) > LONGEST_VALUE else result

    def value_of(self, node: ast.AST) -> object:
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise RecursionError
        if isinstance(node, ast.Constant):
            return node.value
        if isinstance(node, ast.Name):
            return self.names.get(node.id, Imported(node.id))
        if isinstance(node, (ast.List, ast.Tuple)):
            items = self.items_of(node.elts)
            return UNKNOWN if items is None else items if isinstance(node, ast.List) else tuple(items)
        if isinstance(node, ast.Dict):
            return self.table_of([(key and self.value_of(key), value) for key, value in zip(node.keys, node.values)])
        if isinstance(node, ast.Attribute):
            return self.attribute_of(self.value_of(node.value), node.attr)
        if isinstance(node, ast.Subscript):
            return self.apply(operator.getitem, [self.value_of(node.value), self.key_of(node)], {})
        if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
            both = [self.value_of(node.left), self.value_of(node.right)]
            return self.apply(OPERATORS[type(node.op)], both, {}) if self.is_known(both) else self.spoil(both)
        if isinstance(node, ast.JoinedStr):
            texts = [self.value_of(part) for part in node.values]
            return "".join(map(str, texts)) if self.is_known(texts) else UNKNOWN
        if isinstance(node, ast.FormattedValue) and node.conversion == -1 and not node.format_spec:
            return self.value_of(node.value)
        if isinstance(node, ast.Call):
            return self.result_of(node)
        return self.give_up_on(node)

    def attribute_of(self, owner: object, name: str) -> object:
        if isinstance(owner, Imported):
            return Imported(f"{owner}.{name}")
        return os.path.dirname(owner) if isinstance(owner, str) and name == "parent" else self.spoil(owner)

    def key_of(self, node: ast.Subscript) -> object:
        # Python 3.8 wraps it in an Index.
        return self.value_of(vars(node.slice)["value"] if type(node.slice).__name__ == "Index" else node.slice)

    def items_of(self, nodes: list[ast.expr]) -> list[object] | None:
        groups = [self.value_of(one.value) if isinstance(one, ast.Starred) else [self.value_of(one)] for one in nodes]
        lists = [group for group in groups if isinstance(group, (list, tuple)) and id(group) not in self.spoiled]
        if len(lists) == len(groups):
            return [item for group in lists for item in group]
        self.spoil(groups)
        return None

    def table_of(self, pairs: list[tuple[object, ast.expr]]) -> dict[str, object]:
        """A key of None stands for `**`. The table is spoiled if it may have more keys than it shows."""
        table: dict[str, object] = {}
        for key, node in pairs:
            value = self.value_of(node)
            more = value if key is None else {key: value} if type(key) is str else None
            if isinstance(more, dict) and id(more) not in self.spoiled:
                table.update(more)
            else:
                self.spoil(value)
                self.spoiled[id(table)] = table
        return table

    def result_of(self, node: ast.Call) -> object:
        method = node.func.attr if isinstance(node.func, ast.Attribute) else None
        owner = self.value_of(node.func.value) if isinstance(node.func, ast.Attribute) else self.value_of(node.func)
        args = self.items_of(node.args)
        keywords = self.table_of([(keyword.arg, keyword.value) for keyword in node.keywords])
        callee = Imported(f"{owner}.{method}") if method and isinstance(owner, Imported) else owner
        if args is not None and id(keywords) not in self.spoiled:
            known = self.is_known([args, keywords])
            if isinstance(callee, Imported):
                if callee in CONTAINERS and not any(isinstance(arg, Imported) for arg in args):
                    return self.apply(CONTAINERS[callee], args, keywords)
                if callee in FUNCTIONS:
                    return self.apply(FUNCTIONS[callee], args, keywords) if known else UNKNOWN
                if callee in ("open", "io.open", "codecs.open") and known and "w" not in str(args[1:2]):
                    return self.apply(self.open, args[:1], {})
                if callee == "json.load" and len(args) == 1 and isinstance(args[0], OpenFile):
                    return self.apply(json.loads, [args[0].text], {})
            elif isinstance(owner, OpenFile) and method == "read" and not args:
                return owner.text
            elif isinstance(owner, str) and known:
                # A Path is stood for by its text.
                if method in ("resolve", "absolute"):
                    return owner
                if method in ("read_text", "open"):
                    return self.apply(self.open if method == "open" else self.read, [owner], {})
                if method in TEXT_METHODS:
                    return self.apply(getattr(str, method), [owner, *args], keywords)
            elif isinstance(owner, (dict, list)) and method and hasattr(owner, method):
                changes = method in CHANGING_METHODS and self.certain
                if (changes or method in READING_METHODS) and not any(isinstance(arg, Imported) for arg in args):
                    return self.apply(getattr(type(owner), method), [owner, *args], keywords)
        return self.other_call(node, callee, args, keywords)

    def other_call(self, node: ast.Call, callee: object, args: object, keywords: dict[str, object]) -> object:
        raise NotImplementedError

    def give_up_on(self, node: ast.AST) -> object:
        raise NotImplementedError
