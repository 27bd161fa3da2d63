"""Makes the changes of a plan in a wheel or an sdist."""

from __future__ import annotations

import base64
import csv
import gzip
import hashlib
import io
import re
import tarfile
import zipfile
from pathlib import Path

from wheelpack._plan import RECORD, Changes, Plan, seal


def _additions(changes: Changes, root: Path) -> dict[str, bytes]:
    return {
        name: (root / source["file"]).read_bytes() if "file" in source else base64.b64decode(source["base64"])
        for name, source in changes["add"].items()
    }


def _is_removed(name: str, changes: Changes) -> bool:
    return any(re.search(pattern, name) for pattern in changes["remove"])


def complete_wheel(file: Path, plan: Plan, root: Path) -> None:
    with zipfile.ZipFile(file) as wheel:
        infos = {info.filename: info for info in wheel.infolist() if not info.is_dir()}
        members = {name: wheel.read(name) for name in infos if not _is_removed(name, plan["wheel"])}
    record = next(name for name in infos if re.fullmatch(r"[^/]+\.dist-info/RECORD", name))
    dist_info = record.partition("/")[0]
    for name, data in _additions(plan["wheel"], root).items():
        members[name.replace("{dist-info}", dist_info)] = data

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
    for name, data in _additions(changes, root).items():
        members.setdefault(name, data)
    for name, lines in changes["append"].items():
        if lines.encode() not in members.setdefault(name, b""):
            members[name] += lines.encode()
    members[RECORD] = seal(plan, members)

    with gzip.GzipFile(file, "wb", mtime=0) as packed, tarfile.open(fileobj=packed, mode="w") as sdist:
        for name in sorted({*infos, *members}):
            if name not in members:
                sdist.addfile(infos[name])
                continue
            info = tarfile.TarInfo(f"{top}/{name}")
            info.size, info.mtime = len(members[name]), infos.get(name, infos["PKG-INFO"]).mtime
            info.mode = 0o755 if name in infos and infos[name].isfile() and infos[name].mode & 0o111 else 0o644
            sdist.addfile(info, io.BytesIO(members[name]))


def _contents(sdist: tarfile.TarFile, info: tarfile.TarInfo) -> bytes | None:
    """A link is read as the file that it leads to. None for a folder, and for a link to anything else."""
    try:
        stream = sdist.extractfile(info)
    except KeyError:
        return None
    return stream.read() if stream else None
