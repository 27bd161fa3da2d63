"""A small Flask site that shows the deadline list. Run it with ``flask --app example.site run``."""

import json
from datetime import date, timedelta
from pathlib import Path

from flask import Flask, render_template

app = Flask(__name__)

ARTIFACTS = Path(__file__).parent / "static" / "example.site"


def deadlines() -> list[dict[str, str]]:
    plan = {"Publish the wheel": 6, "Write the changelog": -2, "Tag the release": 1}
    return [{"title": title, "due": str(date.today() + timedelta(days))} for title, days in plan.items()]


@app.get("/")
def index() -> str:
    manifest = json.loads((ARTIFACTS / "example.site.manifest.json").read_text(encoding="utf-8"))
    return render_template("index.html", manifest=manifest, deadlines=deadlines())
