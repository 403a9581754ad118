"""Which code makes a study's rows."""

import hashlib
from functools import cache
from pathlib import Path

from leader_selection.resources import version

_FOLDERS = (
    *("theory", "world", "vehicle", "scenario", "protocol", "safety", "localisation", "navigation"),
    *("agent", "master", "report", "sim", "study", "examples"),
)


@cache
def code_version() -> str:
    """Return the release's number and a digest of the source, since checkouts share a number."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for folder in _FOLDERS:
        for path in sorted((package / folder).rglob("[!.]*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version()}+{digest.hexdigest()[:10]}"
