"""A list of deadlines that says how far off each one is."""

from pathlib import Path

#: Where ``wheelpack package`` puts the artifact.
STATIC = Path(__file__).parent / "static" / "example.package"
