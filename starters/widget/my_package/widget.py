"""A notebook widget. Its front end is frontend/widget.js."""

from pathlib import Path

import anywidget
import traitlets

BUILT = Path(__file__).parent / "static" / "my-project"


class Counter(anywidget.AnyWidget):
    """A button that counts its clicks in `value`."""

    _esm = BUILT / "widget.js"
    _css = BUILT / "widget.css"

    value = traitlets.Int(0).tag(sync=True)
