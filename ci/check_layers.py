"""Checks that each folder of kit/ includes only itself and the layers below it."""

import sys
from collections.abc import Iterator
from pathlib import Path

from includes import direct_includes

# Lowest first. Folders of one layer do not use each other.
LAYERS = [
    ["support"],
    ["ir"],
    ["abi"],
    ["obj", "debug"],
    ["cg"],
    ["lang/c", "lang/wasm"],
    ["opt"],
    ["codegen"],
    ["asm"],
    ["arch"],
    ["link", "jit", "interp"],
    ["pipeline"],
    ["emu"],
    ["stackvm"],
    ["include"],
    ["api"],
    ["driver"],
    ["runtime"],
]
HEIGHTS = {Path("kit", name): height for height, names in enumerate(LAYERS) for name in names}


def library_of(path: Path) -> Path | None:
    return next((folder for folder in path.parents if folder in HEIGHTS), None)


def violations(path: Path) -> Iterator[str]:
    library = library_of(path)
    if library is None:
        yield f"{path}: error: its folder is in no layer; add it to ci/check_layers.py"
        return
    for line, header in direct_includes(path):
        used = library_of(header)
        if used is None or ".." in header.parts:
            yield f"{path}:{line}: error: {header} is not a path from the root into kit/"
        elif used != library and HEIGHTS[used] >= HEIGHTS[library]:
            yield f"{path}:{line}: error: {library} may not use {used}"


def main(paths: list[Path]) -> int:
    errors = [error for path in paths if path.parts[0] == "kit" for error in violations(path)]
    for error in errors:
        print(error)
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main([Path(argument) for argument in sys.argv[1:]]))
