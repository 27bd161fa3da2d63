"""Starts the npm package that this distribution carries."""

from __future__ import annotations

import os
import sys

from wheelpack._node import NoNode, find_node

HERE = os.path.dirname(os.path.abspath(__file__))


def command(arguments: list[str]) -> tuple[list[str], dict[str, str]]:
    """The command line and the environment that run wheelpack. Raises NoNode."""
    node, npm_scripts = find_node()
    env = {**os.environ, "WHEELPACK_LAUNCHER": HERE, "WHEELPACK_LAUNCHER_PYTHON": sys.executable}
    if npm_scripts:
        env["WHEELPACK_NPM"] = npm_scripts
    return [node, os.path.join(HERE, "npm", "launch.js"), *arguments], env


def main() -> None:
    try:
        line, env = command(sys.argv[1:])
    except NoNode as error:
        sys.exit(f"error: {error}")
    if os.name != "nt":
        # Node takes this process over, and so its signals and its exit code too.
        os.execve(line[0], line, env)

    import signal
    import subprocess

    # On Windows, Ctrl-C reaches every process of the console.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(line, env=env))
