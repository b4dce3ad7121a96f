"""Joins sources into one text for clang-tidy, which spends most of its time on standard headers."""

import bisect
import re
from dataclasses import dataclass, field
from pathlib import Path

LARGEST_GROUP = 24
TYPE = re.compile(r"^(?:struct|class|union|enum class|enum|using|namespace) (\w+) [^;]", re.M)
# The first word before a bracket or an equals sign, on a line that is not indented.
VALUE = re.compile(r"^(?!namespace|using|TEST)\w[^(=\n]*?[ *&](\w+)(?:\[.*\])* ?[(={]", re.M)


@dataclass
class Group:
    paths: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def make_groups(paths: list[Path]) -> list[list[Path]]:
    """Keeps sources apart if they seem to define the same name. A wrong guess only costs time."""
    groups: list[Group] = []
    for path in paths:
        text = path.read_text(errors="replace")
        names = set(TYPE.findall(text) + VALUE.findall(text))
        group = next((each for each in groups
                      if len(each.paths) < LARGEST_GROUP and not each.names & names), None)
        if group is None:
            group = Group()
            groups.append(group)
        group.paths.append(path)
        group.names |= names
    return [group.paths for group in groups]


class JoinedSource:
    """Not a list of includes, since some checks look only at the main file."""

    def __init__(self, paths: list[Path]) -> None:
        self.paths = paths
        self.first_lines: list[int] = []
        lines: list[str] = []
        included: set[str] = set()
        for path in paths:
            self.first_lines.append(len(lines) + 1)
            own = path.read_text(errors="replace").split("\n")
            body = next((number for number, line in enumerate(own)
                         if line and not line.startswith(("#include", "//"))), len(own))
            lines += ["" if line in included else line for line in own[:body]] + own[body:]
            included.update(own[:body])
        self.text = "\n".join(lines)

    def source_of(self, line: int) -> Path:
        return self.paths[bisect.bisect_right(self.first_lines, line) - 1]
