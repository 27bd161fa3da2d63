"""A Django app. Its front end is frontend/main.js."""
