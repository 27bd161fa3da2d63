import django
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST


def index(request: HttpRequest) -> HttpResponse:
    return render(request, "hello/index.html")


@require_POST
def greeting(request: HttpRequest) -> JsonResponse:
    name = request.POST.get("name", "world")
    text = f"Hello, {name}, from Django {django.get_version()}!"
    return JsonResponse({"greeting": text})
