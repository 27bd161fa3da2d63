"""The wheelpack command, its build backend and its pytest plugin. The work itself is done in Node."""
