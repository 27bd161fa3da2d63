"""Prints as JSON the keywords that a setup.py gives to setup(), and the files that their values were read from.

Arguments: a source tree or an sdist, then the keywords. One whose value cannot be known is listed as "unread".
"""

from __future__ import annotations

import ast
import json
import os
import sys
from typing import Callable

from static_values import UNKNOWN, Expressions, Imported

ROOT = os.path.join(os.sep, "project")
LARGEST_FILE = 16 * 2**20


class Script(Expressions):
    """Follows the statements in the order that Python would run them."""

    def __init__(self, read: Callable[[str], str], wanted: list[str]) -> None:
        super().__init__(os.path.join(ROOT, "setup.py"), read)
        self.wanted = wanted
        # For each call of setup(): the wanted keywords as JSON, or None if unknown, and whether it may have more.
        self.calls: list[tuple[dict[str, str | None], bool]] = []
        self.returned: list[object] = []

    def run(self, statements: list[ast.stmt]) -> None:
        for node in statements:
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                prefix = f"{'.' * node.level}{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    name = alias.name if alias.asname else alias.name.split(".")[0]
                    self.names[alias.asname or name] = Imported(prefix + name)
            elif isinstance(node, ast.Assign):
                value = self.value_of(node.value)
                for target in node.targets:
                    self.assign(target, value)
            elif isinstance(node, ast.AnnAssign) and node.value:
                self.assign(node.target, self.value_of(node.value))
            elif isinstance(node, ast.AugAssign):
                before = self.value_of(node.target)
                after = self.value_of(ast.BinOp(node.target, node.op, node.value))
                # A list or dict is changed in place, under any other name that it has too.
                if isinstance(before, (dict, list)):
                    self.spoiled[id(before)] = before
                self.assign(node.target, after)
            elif isinstance(node, ast.Expr):
                self.value_of(node.value)
            elif isinstance(node, ast.With):
                for item in node.items:
                    value = self.value_of(item.context_expr)
                    if item.optional_vars:
                        self.assign(item.optional_vars, value)
                self.run(node.body)
            elif isinstance(node, ast.FunctionDef):
                self.names[node.name] = node if self.certain and not node.decorator_list else UNKNOWN
            elif isinstance(node, ast.Return):
                self.returned.append(self.value_of(node.value) if node.value else None)
            elif isinstance(node, ast.If) and ast.dump(node.test) in IS_MAIN:
                self.run(node.body)
            elif not isinstance(node, ast.ClassDef):
                self.give_up_on(node)

    def assign(self, target: ast.expr, value: object) -> None:
        value = value if self.certain else self.spoil(value)
        if isinstance(target, ast.Name):
            if not self.certain:
                self.spoil(self.names.get(target.id))
            self.names[target.id] = value
        elif isinstance(target, ast.Subscript):
            owner, key = self.value_of(target.value), self.key_of(target)
            if isinstance(owner, dict) and type(key) is str:
                owner[key] = value
            else:
                self.spoil([owner, value])
        else:
            self.spoil(value)
            self.give_up_on(target)

    def give_up_on(self, node: ast.AST) -> object:
        certain, self.certain = self.certain, False
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.stmt):
                self.run([child])
            elif isinstance(getattr(child, "ctx", None), (ast.Store, ast.Del)) and isinstance(child, ast.expr):
                self.assign(child, UNKNOWN)
            elif isinstance(child, ast.expr):
                self.spoil(self.value_of(child))
            else:
                self.give_up_on(child)
        self.certain = certain
        return UNKNOWN

    def other_call(self, node: ast.Call, callee: object, args: object, keywords: dict[str, object]) -> object:
        if isinstance(callee, Imported) and callee.split(".")[-1] == "setup":
            given = {name: value for name, value in keywords.items() if name in self.wanted}
            texts = {name: json.dumps(value) if self.is_known(value) else None for name, value in given.items()}
            self.calls.append((texts, id(keywords) in self.spoiled))
            return UNKNOWN
        if isinstance(callee, ast.FunctionDef):
            return self.call_own(callee, args, keywords)
        if isinstance(callee, Imported) and callee in ("exec", "eval", "globals", "locals", "vars") and not args:
            self.spoil(list(self.names.values()))
        return self.spoil([callee, args, keywords])

    def call_own(self, function: ast.FunctionDef, args: object, keywords: dict[str, object]) -> object:
        parameters = [node.arg for node in ast.walk(function.args) if isinstance(node, ast.arg)]
        local: dict[str, object] = dict.fromkeys(parameters, UNKNOWN)
        plain = [node.arg for node in function.args.args]
        if isinstance(args, list) and len(plain) == len(parameters) and id(keywords) not in self.spoiled:
            local.update(zip(plain, args), **keywords)
        else:
            self.spoil([args, keywords])
        outer = self.names, self.returned, self.certain
        self.names, self.returned = type(self.names)(local, self.names.maps[-1]), []
        inner = list(ast.walk(function))
        # After a return that may have been taken, nothing is sure.
        self.certain &= all(node is function.body[-1] for node in inner if isinstance(node, ast.Return))
        self.run(function.body)
        result = self.returned[0] if self.certain and self.returned else self.spoil(self.returned)
        self.names, self.returned, self.certain = outer
        for node in inner:
            for name in node.names if isinstance(node, (ast.Global, ast.Nonlocal)) else []:
                self.names.maps[-1][name] = UNKNOWN
        return result


IS_MAIN = [ast.dump(ast.parse(test, mode="eval").body) for test in ("__name__ == '__main__'", "'__main__' == __name__")]


def bytes_in(source: str, name: str) -> bytes:
    if os.path.isdir(source):
        with open(os.path.join(source, name), "rb") as file:
            return file.read(LARGEST_FILE)
    import tarfile
    import zipfile

    # An sdist holds one folder.
    if zipfile.is_zipfile(source):
        with zipfile.ZipFile(source) as archive:
            return archive.open(f"{archive.namelist()[0].split('/')[0]}/{name}").read(LARGEST_FILE)
    with tarfile.open(source) as tar:
        member = tar.extractfile(f"{tar.getnames()[0].split('/')[0]}/{name}")
        return member.read(LARGEST_FILE) if member else b""


def describe(source: str, wanted: list[str]) -> dict[str, object]:
    files = ["setup.py"]

    def read(file: str) -> str:
        name = os.path.relpath(os.path.join(ROOT, file), ROOT).replace(os.sep, "/")
        if name.startswith("../"):
            raise OSError("It is outside the project.")
        files.append(name)
        return bytes_in(source, name).decode("utf-8-sig")

    text = bytes_in(source, "setup.py")
    script = Script(read, wanted)
    try:
        script.run(ast.parse(text).body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        script.calls.clear()
    values: dict[str, object] = {}
    unread = []
    for name in wanted:
        # A keyword that the script names nowhere is taken to be absent, even if a `**` might hold it.
        absent = None if name.encode() in text else "null"
        found = {texts.get(name, absent if more else "null") for texts, more in script.calls} or {absent}
        value = found.pop() if len(found) == 1 else None
        if value is None:
            unread.append(name)
        elif value != "null":
            values[name] = json.loads(value)
    return {"values": values, "unread": unread, "files": files}


if __name__ == "__main__":
    print("\n" + json.dumps(describe(sys.argv[1], sys.argv[2:])))
