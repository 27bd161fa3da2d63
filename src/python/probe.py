"""Prints an interpreter's site folders and marker values as JSON.

Run with -S: the site module would execute .pth files, which may import the packages being scanned.
"""

import sys

if not getattr(sys.flags, "safe_path", False):
    del sys.path[0]

import json
import os
import platform
import site


def site_folders() -> "list[str]":
    """The folders that a normal start would add, in its order, by letting it start with the adding turned off."""
    folders: "list[str]" = []
    site.addsitedir = lambda folder, *args, **kwargs: folders.append(folder)
    site.execsitecustomize = site.execusercustomize = lambda: None
    site.main()
    return folders


def markers() -> "dict[str, str]":
    version = sys.implementation.version
    suffix = "" if version.releaselevel == "final" else version.releaselevel[0] + str(version.serial)
    return {
        "implementation_name": sys.implementation.name,
        "implementation_version": "%d.%d.%d%s" % (version.major, version.minor, version.micro, suffix),
        "os_name": os.name,
        "platform_machine": platform.machine(),
        "platform_python_implementation": platform.python_implementation(),
        "platform_release": platform.release(),
        "platform_system": platform.system(),
        "platform_version": platform.version(),
        "python_full_version": platform.python_version(),
        "python_version": "%d.%d" % sys.version_info[:2],
        "sys_platform": sys.platform,
    }


print(json.dumps({"sites": site_folders(), "prefix": sys.prefix, "markers": markers()}))
