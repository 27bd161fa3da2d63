"""A Streamlit component. Its front end is frontend/component.js."""

from pathlib import Path

import streamlit as st

BUILT = Path(__file__).parent / "static" / "my-project"


def _read(name: str) -> str:
    # Streamlit takes a single line for a path, and minified code may be one line.
    return f"/* {name} */\n" + (BUILT / name).read_text(encoding="utf-8")


_component = st.components.v2.component(
    "my-project.counter",
    js=_read("component.js"),
    css=_read("component.css"),
)


def counter(label: str = "Count", *, key: str = "counter") -> int:
    """Shows a button, and gives the number of its clicks. Each needs its own key."""
    count = st.session_state.get(key, {}).get("count", 0)
    result = _component(
        key=key,
        data={"label": label, "count": count},
        default={"count": 0},
        on_count_change=lambda: None,
    )
    return int(result["count"])
