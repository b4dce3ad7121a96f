"""Runs the tests of programs/ for another CPU, with its GCC and under QEMU."""

from pathlib import Path
from typing import Any


def configure(config: Any, lit_config: Any, cpu: str, other_tls_dialect: str = "") -> None:
    folder = Path(__file__).resolve().parent
    lit_config.load_config(config, str(folder.parent / "lit.cfg.py"))
    config.name = f"kit-link-{cpu}"
    config.test_source_root = str(folder / "programs")
    config.test_exec_root += f"-link-{cpu}"
    compiler, emulator = f"{cpu}-linux-gnu-gcc", f"qemu-{cpu}"
    config.unsupported = not {compiler, emulator} <= config.available_features
    # The first substitution of a name wins.
    config.substitutions[:0] = [
        ("%{gcc}", compiler),
        ("%{run}", f"{emulator} -L /usr/{cpu}-linux-gnu"),
        ("%{other-tls-dialect}", other_tls_dialect),
    ]
