"""Finds the project's own headers that a C++ file includes. Paths are relative to the root."""

import re
from functools import cache
from pathlib import Path

INCLUDE = re.compile(rb'^\s*#\s*include\s*"([^"]+)"')


@cache
def direct_includes(path: Path) -> list[tuple[int, Path]]:
    """Each quoted include, with its line number."""
    lines = enumerate(path.read_bytes().splitlines(), start=1)
    matches = ((number, INCLUDE.match(line)) for number, line in lines)
    # The installed headers name each other without a folder.
    folder = path.parent if path.is_relative_to("kit/include") else Path()
    return [(number, folder / match[1].decode()) for number, match in matches if match]


def files_read(path: Path) -> set[Path]:
    """The file itself, and every header of the project that it reaches."""
    found = {path}
    pending = [path]
    while pending:
        for _, header in direct_includes(pending.pop()):
            if header not in found and header.is_file():
                found.add(header)
                pending.append(header)
    return found
