"""Runs clang-tidy on all cores, skipping files that have passed with the same content.

Usage, from the root: run_tidy.py BUILD_FOLDER FILE...
A pass is remembered under XDG_CACHE_HOME, so that other clones reuse it.
"""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from includes import files_read

TIDY = "clang-tidy-19"
# The build shows GCC's warnings. Clang's come almost free here, without a second build.
OPTIONS = ["--quiet", "--checks=clang-diagnostic-*", "--extra-arg=-Wno-unknown-warning-option",
           "--extra-arg=-Wno-ignored-optimization-argument",
           "--extra-arg=-Wno-deprecated-declarations"]


class Tidy:
    def __init__(self, build: Path) -> None:
        self.build = build
        cache_home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        self.cache = cache_home / "kit" / "clang-tidy"
        self.cache.mkdir(parents=True, exist_ok=True)
        # The version's later lines name the host's CPU.
        version = subprocess.check_output([TIDY, "--version"]).splitlines()[0]
        self.settings = version + Path(".clang-tidy").read_bytes() + repr(OPTIONS).encode()
        root = str(Path.cwd())
        self.commands = {
            Path(entry["file"]).resolve(): entry["command"].replace(root, "")
            for entry in json.loads((build / "compile_commands.json").read_bytes())
        }

    def stamp(self, path: Path) -> Path:
        """The file that exists if `path` has passed as it now is."""
        digest = hashlib.sha256(self.settings)
        digest.update(self.commands.get(path.resolve(), "").encode())
        for file in sorted(files_read(path)):
            digest.update(bytes(file) + hashlib.sha256(file.read_bytes()).digest())
        return self.cache / digest.hexdigest()

    def check(self, path: Path) -> bool:
        stamp = self.stamp(path)
        result = subprocess.run(
            [TIDY, "-p", str(self.build), *OPTIONS, str(path)],
            capture_output=True, text=True, errors="replace", check=False)
        if result.returncode != 0:
            print(result.stdout + result.stderr, end="", flush=True)
            return False
        stamp.touch()
        return True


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
        passed = list(pool.map(tidy.check, stale))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), [Path(argument) for argument in sys.argv[2:]]))
