"""For development only."""

DEBUG = True
SECRET_KEY = "an example keeps no secrets"
ROOT_URLCONF = "bakery.urls"
INSTALLED_APPS = ["django.contrib.staticfiles", "bakery"]
STATIC_URL = "/static/"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
