from django.urls import path

from . import views

app_name = "hello"
urlpatterns = [
    path("", views.index, name="index"),
    path("greeting/", views.greeting, name="greeting"),
]
