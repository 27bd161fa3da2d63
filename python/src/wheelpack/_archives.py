"""Makes the changes of a plan in a wheel or an sdist."""

from __future__ import annotations

import base64
import csv
import gzip
import hashlib
import io
import os
import re
import tarfile
import zipfile
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from wheelpack._plan import RECORD, Changes, Plan, seal
from wheelpack._requirements import pinned, with_dynamic_requirements

_DIST_INFO = "{dist-info}"
_DATA = "{data}"
# A wheel may keep its packages here, and not at its top.
_SCHEME = re.compile(r"^[^/]+\.data/(purelib|platlib)/")


def _additions(changes: Changes, plan: Plan, root: Path) -> dict[str, bytes]:
    def read(source: dict[str, str]) -> bytes:
        encoded = plan.get("held", {}).get(source["file"]) if "file" in source else source["base64"]
        return (root / source["file"]).read_bytes() if encoded is None else base64.b64decode(encoded)

    return {name: read(source) for name, source in changes["add"].items()}


def _is_removed(name: str, changes: Changes) -> bool:
    return any(re.search(pattern, name) for pattern in changes["remove"])


def _read_wheel(file: Path) -> tuple[dict[str, zipfile.ZipInfo], dict[str, bytes]]:
    with zipfile.ZipFile(file) as wheel:
        infos = {info.filename: info for info in wheel.infolist() if not info.is_dir()}
        return infos, {name: wheel.read(name) for name in infos}


def complete_wheel(file: Path, plan: Plan, root: Path) -> None:
    infos, everything = _read_wheel(file)
    members = {name: data for name, data in everything.items() if not _is_removed(_SCHEME.sub("", name), plan["wheel"])}
    _refuse_node_modules(members, plan)
    schemes = {
        str(folder): found[0] if (found := _SCHEME.match(name)) else ""
        for name in infos
        for folder in list(PurePosixPath(_SCHEME.sub("", name)).parents)[:-1]
    }
    added = plan["wheel"]["add"]
    if "own" in plan and not any(_SCHEME.sub("", name) in plan["own"]["unlessAny"] for name in members):
        added = {**plan["own"]["unlessAny"], **added}
    for name, data in _additions({"add": added, "remove": []}, plan, root).items():
        nearest = next((schemes[str(one)] for one in PurePosixPath(name).parents if str(one) in schemes), "")
        members[nearest + name] = data
    _write_wheel(file, infos, members, plan)


def complete_editable(file: Path, plan: Plan, root: Path) -> None:
    """The artifacts are in the project's tree. setuptools' strict mode shows only the files that it has linked to."""
    infos, members = _read_wheel(file)
    paths = [
        Path(line) for name in members if name.endswith(".pth") for line in os.fsdecode(members[name]).splitlines()
    ]
    mirrors = [folder for folder in paths if folder.name.startswith("__editable__.") and folder.is_dir()]
    for name, data in _additions(plan["wheel"], plan, root).items():
        if name.startswith((_DIST_INFO, _DATA)):
            members[name] = data
            continue
        for link in [mirror / name for mirror in mirrors if not (mirror / name).exists()]:
            link.parent.mkdir(parents=True, exist_ok=True)
            try:
                link.symlink_to(root / plan["wheel"]["add"][name]["file"])
            except (KeyError, OSError):
                # It is in no file, or this system gives us no links.
                link.write_bytes(data)
    _write_wheel(file, infos, members, plan)


def _refuse_node_modules(names: Collection[str], plan: Plan) -> None:
    folders = [found[0] for name in names if (found := re.match(r"(.*?/)??node_modules(?=/)", name))]
    if folders:
        hint = plan.get("withoutNodeModules", "Have the backend exclude it, or delete it: wheelpack installs its own.")
        raise SystemExit(f"error: The wheel holds {folders[0]}, so it was not written.\n{hint}")


def _write_wheel(file: Path, infos: dict[str, zipfile.ZipInfo], members: dict[str, bytes], plan: Plan) -> None:
    record = next(name for name in infos if re.fullmatch(r"[^/]+\.dist-info/RECORD", name))
    dist_info = record.partition("/")[0]
    data_folder = dist_info.removesuffix("dist-info") + "data"
    members = {name.replace(_DIST_INFO, dist_info).replace(_DATA, data_folder): data for name, data in members.items()}
    if pins := plan.get("pins"):
        members[f"{dist_info}/METADATA"] = pinned(members[f"{dist_info}/METADATA"], pins)

    # The format wants the metadata last. A signature would be of the old RECORD.
    names = [name for name in members if name not in (record, f"{record}.jws", f"{record}.p7s")]
    names.sort(key=lambda name: name.startswith(f"{dist_info}/"))
    rows = io.StringIO()
    csv.writer(rows, lineterminator="\n").writerows([*(_row(name, members[name]) for name in names), (record, "", "")])
    members[record] = rows.getvalue().encode()

    with zipfile.ZipFile(file, "w") as wheel:
        for name in [*names, record]:
            info = zipfile.ZipInfo(name, infos.get(name, infos[record]).date_time)
            info.external_attr = infos[name].external_attr if name in infos else 0o100644 << 16
            wheel.writestr(info, members[name], zipfile.ZIP_DEFLATED)


def _row(name: str, data: bytes) -> tuple[str, str, int]:
    return name, "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("="), len(data)


def complete_sdist(file: Path, plan: Plan, root: Path) -> None:
    changes = plan["sdist"]
    with tarfile.open(file) as sdist:
        top = sdist.getnames()[0].partition("/")[0]
        everything = {info.name[len(top) + 1 :]: info for info in sdist}
        infos = {name: info for name, info in everything.items() if not _is_removed(name, changes)}
        members = {name: data for name, info in infos.items() if (data := _contents(sdist, info)) is not None}
    for name, data in _additions(changes, plan, root).items():
        if name not in members or name in plan.get("held", {}):
            members[name] = data
    if plan.get("pins"):
        members["PKG-INFO"] = with_dynamic_requirements(members["PKG-INFO"])
    for name, lines in changes["append"].items():
        if lines.encode() not in members.setdefault(name, b""):
            members[name] += lines.encode()
    members[RECORD] = seal(plan, members)
    # Hooks tell by the time whether a file must be built.
    built = set(plan["own"]["outputs"]) if "own" in plan else set()
    latest = max(info.mtime for info in infos.values())

    with gzip.GzipFile(file, "wb", mtime=0) as packed, tarfile.open(fileobj=packed, mode="w") as sdist:
        for name in sorted({*infos, *members}):
            if name not in members:
                sdist.addfile(infos[name])
                continue
            info = tarfile.TarInfo(f"{top}/{name}")
            # Not the time of PKG-INFO: flit dates that to 1970, which no wheel can hold.
            info.size, info.mtime = len(members[name]), infos[name].mtime if name in infos else latest
            if name in built:
                info.mtime = latest + 2
            info.mode = 0o755 if name in infos and infos[name].isfile() and infos[name].mode & 0o111 else 0o644
            sdist.addfile(info, io.BytesIO(members[name]))


def _contents(sdist: tarfile.TarFile, info: tarfile.TarInfo) -> bytes | None:
    """A link is read as the file that it leads to. None for a folder, and for a link to anything else."""
    try:
        stream = sdist.extractfile(info)
    except KeyError:
        return None
    return stream.read() if stream else None
