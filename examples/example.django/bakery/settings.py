"""For development only."""

DEBUG = True
SECRET_KEY = "an example keeps no secrets"
ROOT_URLCONF = "bakery.urls"
INSTALLED_APPS = ["django.contrib.staticfiles", "bakery"]
MIDDLEWARE = ["django.contrib.sessions.middleware.SessionMiddleware", "django.middleware.csrf.CsrfViewMiddleware"]
SESSION_ENGINE = "django.contrib.sessions.backends.signed_cookies"
STATIC_URL = "/static/"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
