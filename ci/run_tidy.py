"""Runs clang-tidy on all cores, skipping files that have passed with the same content.

Usage, from the root: run_tidy.py BUILD_FOLDER FILE...
A pass is remembered under XDG_CACHE_HOME, so that other clones reuse it.
Sources are checked in groups. Whatever is found in a group counts only if its source alone has it.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from includes import files_read
from tidy_groups import JoinedSource, make_groups

TIDY = "clang-tidy-19"
# The build shows GCC's warnings. Clang's come almost free here, without a second build.
OPTIONS = ["--quiet", "--checks=clang-diagnostic-*", "--extra-arg=-Wno-unknown-warning-option",
           "--extra-arg=-Wno-ignored-optimization-argument",
           "--extra-arg=-Wno-deprecated-declarations"]
GROUP_FLAGS = ["-ferror-limit=0"]
GCC_ONLY_FLAGS = {"-mno-stv"}
FINDING = re.compile(r"^(.+?):(\d+):\d+: (?:fatal error|error|warning): .*$", re.M)


class Tidy:
    def __init__(self, build: Path) -> None:
        self.build = build
        cache_home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        self.cache = cache_home / "kit" / "clang-tidy"
        self.cache.mkdir(parents=True, exist_ok=True)
        # The version's later lines name the host's CPU.
        version = subprocess.check_output([TIDY, "--version"]).splitlines()[0]
        self.settings = version + Path(".clang-tidy").read_bytes() + repr(OPTIONS).encode()
        self.commands: dict[Path, str] = {
            Path(entry["file"]).resolve(): entry["command"]
            for entry in json.loads((build / "compile_commands.json").read_bytes())
        }

    def stamp(self, path: Path) -> Path:
        """The file that exists if `path` has passed as it now is."""
        digest = hashlib.sha256(self.settings)
        digest.update(self.commands.get(path.resolve(), "").replace(str(Path.cwd()), "").encode())
        for file in sorted(files_read(path)):
            digest.update(bytes(file) + hashlib.sha256(file.read_bytes()).digest())
        return self.cache / digest.hexdigest()

    def check(self, path: Path) -> bool:
        stamp = self.stamp(path)
        # For a file that the build does not compile, clang-tidy borrows a neighbour's flags.
        flags = ["--", *self.flags(path)] if self.flags(path) else ["-p", str(self.build)]
        result = subprocess.run(
            [TIDY, *OPTIONS, str(path), *flags],
            capture_output=True, text=True, errors="replace", check=False)
        if result.returncode != 0:
            print(result.stdout + result.stderr, end="", flush=True)
            return False
        stamp.touch()
        return True

    def flags(self, path: Path) -> tuple[str, ...]:
        """Those of its command, but for the files; none if it is not a source of the build."""
        words = shlex.split(self.commands.get(path.resolve(), ""))
        flags = words[1:words.index("-o")] if words else []
        return tuple(flag for flag in flags if flag not in GCC_ONLY_FLAGS)

    def check_group(self, paths: list[Path]) -> bool:
        if len(paths) < 2:
            return all(self.check(path) for path in paths)
        stamps = {path: self.stamp(path) for path in paths}
        joined = JoinedSource(paths)
        with tempfile.NamedTemporaryFile("w", suffix=".cpp") as file:
            file.write(joined.text)
            file.flush()
            result = subprocess.run(
                [TIDY, "--config-file=.clang-tidy", *OPTIONS, file.name, "--",
                 *self.flags(paths[0]), *GROUP_FLAGS],
                capture_output=True, text=True, errors="replace", check=False)
        suspects: set[Path] = set()
        for name, line in FINDING.findall(result.stdout):
            if name == file.name:
                suspects.add(joined.source_of(int(line)))
            else:
                suspects.update(path for path in paths if Path(name).resolve() in
                                {read.resolve() for read in files_read(path)})
        if result.returncode != (1 if suspects else 0):
            suspects = set(paths)
        others = [path for path in paths if path not in suspects]
        passed = [self.check(path) for path in sorted(suspects)]
        if "[clang-diagnostic-error]" in result.stdout:
            # A clash of names may have hidden what is wrong with the rest.
            passed.append(self.check_group(others))
        else:
            for path in others:
                stamps[path].touch()
        return all(passed)

    def plan(self, paths: list[Path]) -> list[list[Path]]:
        """Groups that have their flags in common, the largest first."""
        alike: dict[tuple[str, ...], list[Path]] = {}
        for path in sorted(paths):
            alike.setdefault(self.flags(path), []).append(path)
        groups = [[path] for path in alike.pop((), [])]
        groups += [group for sources in alike.values() for group in make_groups(sources)]
        return sorted(groups, key=len, reverse=True)


def translation_units(paths: list[Path]) -> list[Path]:
    """The sources, and the headers that none of them includes."""
    sources = [path for path in paths if path.suffix == ".cpp"]
    covered = {file for source in sources for file in files_read(source)}
    return sources + [path for path in paths if path not in covered]


def main(build: Path, paths: list[Path]) -> int:
    tidy = Tidy(build)
    units = translation_units(paths)
    stale = [path for path in units if not tidy.stamp(path).exists()]
    print(f"{len(stale)} to check, {len(units) - len(stale)} unchanged", flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(tidy.check_group, tidy.plan(stale)))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), [Path(argument) for argument in sys.argv[2:]]))
