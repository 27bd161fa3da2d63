import json
from importlib.resources import files

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

PRICES_IN_CENTS = {"Rye loaf": 450, "Croissant": 220, "Cinnamon bun": 280}


def page(request: HttpRequest, name: str) -> HttpResponse:
    """The manifest lists the scripts that a page needs, the shared ones first."""
    manifest = json.loads((files("bakery") / "static/bakery/example.django.manifest.json").read_text())
    scripts = [f"bakery/{file}" for file in manifest["artifacts"][f"{name}.js"]["loadOrder"]]
    return render(request, "bakery/page.html", {"name": name, "scripts": scripts, "prices": PRICES_IN_CENTS})


urlpatterns = [
    path("", page, {"name": "menu"}, name="menu"),
    path("basket/", page, {"name": "basket"}, name="basket"),
]
