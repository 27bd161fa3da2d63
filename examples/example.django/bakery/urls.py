import json
from importlib.resources import files

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

PRICES_IN_CENTS = {"Rye loaf": 450, "Croissant": 220, "Cinnamon bun": 280}


def page(request: HttpRequest, name: str) -> HttpResponse:
    """The manifest lists the scripts that a page needs, the shared ones first."""
    manifest = json.loads((files("bakery") / "static/bakery/example.django.manifest.json").read_text())
    scripts = [f"bakery/{file}" for file in manifest["artifacts"][f"{name}.js"]["loadOrder"]]
    context = {"name": name, "scripts": scripts, "prices": PRICES_IN_CENTS, "session": request.session}
    return render(request, "bakery/page.html", context)


@require_POST
def sign_in(request: HttpRequest) -> HttpResponse:
    request.session["customer"] = request.POST["customer"]
    return redirect("basket")


@require_POST
def order(request: HttpRequest) -> HttpResponse:
    if "customer" in request.session:
        request.session["pickup"] = request.POST["pickup"]
    return redirect("basket")


urlpatterns = [
    path("", page, {"name": "menu"}, name="menu"),
    path("basket/", page, {"name": "basket"}, name="basket"),
    path("sign-in/", sign_in, name="sign-in"),
    path("order/", order, name="order"),
]
