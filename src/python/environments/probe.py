"""Prints an interpreter's site folders and marker values, as fields that end in a zero byte: key, value, key, ...

Run with -S: the site module would execute .pth files, which may import the packages being scanned.
It does without json and, where it can, platform: importing them takes longer than all the rest.
"""

import sys

if not getattr(sys.flags, "safe_path", False):
    del sys.path[0]

import os
import site


def site_folders() -> "list[str]":
    """The folders that a normal start would add, in its order, by letting it start with the adding turned off."""
    folders: "list[str]" = []
    site.addsitedir = lambda folder, *args, **kwargs: folders.append(folder)
    site.execsitecustomize = site.execusercustomize = lambda: None
    site.main()
    return folders


def system() -> "tuple[str, str, str, str, str]":
    """The system's name, release, version and machine, and the name of the Python implementation."""
    if sys.platform in ("linux", "darwin") and sys.implementation.name == "cpython":
        name, _, release, version, machine = os.uname()
        return name, release, version, machine, "CPython"
    import platform

    found = platform.uname()
    return found.system, found.release, found.version, found.machine, platform.python_implementation()


def markers() -> "dict[str, str]":
    own = sys.implementation.version
    suffix = "" if own.releaselevel == "final" else own.releaselevel[0] + str(own.serial)
    name, release, version, machine, implementation = system()
    return {
        "implementation_name": sys.implementation.name,
        "implementation_version": "%d.%d.%d%s" % (own.major, own.minor, own.micro, suffix),
        "os_name": os.name,
        "platform_machine": machine,
        "platform_python_implementation": implementation,
        "platform_release": release,
        "platform_system": name,
        "platform_version": version,
        "python_full_version": sys.version.split()[0],
        "python_version": "%d.%d" % sys.version_info[:2],
        "sys_platform": sys.platform,
    }


pairs = [("site", folder) for folder in site_folders()] + list(markers().items())
sys.stdout.buffer.write(b"\0" + b"".join(os.fsencode(field) + b"\0" for pair in pairs for field in pair))
