"""The linker's programs, for RISC-V."""

import runpy
from pathlib import Path

cross = runpy.run_path(str(Path(__file__).resolve().parent.parent / "cross.py"))
cross["configure"](globals()["config"], globals()["lit_config"], "riscv64")
