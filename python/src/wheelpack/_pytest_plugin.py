"""What pytest loads at every start: the switch alone."""

from __future__ import annotations

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("wheelpack")
    text = "run the JavaScript tests too, with wheelpack"
    group.addoption("--js", action="store_true", dest="wheelpack_js", default=None, help=text)
    group.addoption("--no-js", action="store_false", dest="wheelpack_js", default=None, help="leave them out")
    parser.addini("js", text, type="bool", default=False)


def pytest_configure(config: pytest.Config) -> None:
    flag = config.getoption("wheelpack_js")
    if config.getini("js") if flag is None else flag:
        from wheelpack._pytest_session import JavaScriptTests

        config.pluginmanager.register(JavaScriptTests(config), "wheelpack-js")
