"""A bakery with a menu and a basket."""
