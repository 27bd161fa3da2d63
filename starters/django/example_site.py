"""Shows the app, for development only: python example_site.py runserver"""

from django.conf import settings
from django.core.management import execute_from_command_line
from django.core.management.utils import get_random_secret_key
from django.urls import include, path

settings.configure(
    DEBUG=True,
    SECRET_KEY=get_random_secret_key(),
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=["django.contrib.staticfiles", "my_package.hello"],
    MIDDLEWARE=["django.middleware.csrf.CsrfViewMiddleware"],
    STATIC_URL="static/",
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
        }
    ],
)

urlpatterns = [path("", include("my_package.hello.urls"))]

if __name__ == "__main__":
    execute_from_command_line()
