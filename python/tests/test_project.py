from pathlib import Path

import pytest

from wheelpack._project import Project

WITH_ENTRY = """
[tool.wheelpack]
sources = "web"
external = ["react=React"]
[tool.wheelpack.artifacts."a.js"]
entry = "web/main.js"
"""


def project(root: Path, files: "dict[str, str]", declaration: str = WITH_ENTRY) -> Project:
    everything = {
        "pyproject.toml": f'[project]\nname = "shop"\n{declaration}',
        "package.json": '{"dependencies": {"ms": "2", "@scope/ui": "1"}}',
        "src/shop/__init__.py": "",
        "web/main.js": "",
        **files,
    }
    for name, text in everything.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return Project(root)


def test_own_modules_and_declared_npm_packages_need_no_python_package(tmp_path: Path) -> None:
    files = {
        "web/main.js": "import ms from 'ms'; import '@scope/ui/a.css'; import './b'; import '@/c'; require('shop/d')",
        "web/a.scss": '@use "sass:math"; a { background: url("https://example.com/a.png") }',
        "web/b.js": "import 'react'",
        "web/b.scss": "@use 'parts/colours';",
        "web/parts/_colours.scss": "",
        "web/webpack.config.js": "require('path')",
        "docs/theme.js": "require('other')",
        "web/main.test.js": "import 'chai'",
        "node_modules/ms/index.js": "require('other')",
        "env/pyvenv.cfg": "",
        "env/lib/x.js": "require('other')",
    }
    assert project(tmp_path, files).stands_alone()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("web/main.js", "import { a } from 'base/ui';"),
        ("web/x.ts", 'export * from "base";'),
        ("web/x.js", "import(`base/${name}`)"),
        ("web/x.js", "require('text!base/a.html')"),
        ("web/x.js", "define(['base/a'], function () {})"),
        ("wheelpack-lock.json", '{"installs": {"shop": {"manifest": {"dependencies": {"jquery": "3"}}}}}'),
        ("web/x.vue", "<script>import 'base/a'</script>"),
        ("web/x.css", "@import 'base/a.css';"),
        ("web/x.css", "a { background: url(base/a.png) }"),
        ("web/x.less", "@import (reference) 'base/a';"),
    ],
)
def test_any_other_request_may_be_for_a_python_package(tmp_path: Path, name: str, text: str) -> None:
    assert not project(tmp_path, {name: text}).stands_alone()


def test_files_outside_the_sources_count_where_they_are_imported(tmp_path: Path) -> None:
    files = {
        "web/main.js": "import '../shared/a.js'",
        "shared/a.ts": "import './b'",
        "shared/b/index.js": "import 'base'",
    }
    assert not project(tmp_path, files).stands_alone()


@pytest.mark.parametrize(
    "declaration",
    [
        "",
        WITH_ENTRY + '[tool.wheelpack.artifacts."all.js"]',
        WITH_ENTRY.replace("web/main.js", "base/main"),
        WITH_ENTRY + '[tool.wheelpack.aliases]\n"@ui" = "base/ui"',
    ],
)
def test_so_may_the_declaration(tmp_path: Path, declaration: str) -> None:
    assert not project(tmp_path, {}, declaration).stands_alone()
