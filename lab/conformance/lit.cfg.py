"""The lit suite: files with RUN lines. Run it through build/bin/lit, which names the build."""

import os
import re
import shutil
from pathlib import Path

import lit.formats

config, lit_config = globals()["config"], globals()["lit_config"]

# The outside programs that a test may name in a REQUIRES line, and their Debian packages.
REFERENCE_TOOLS = {
    "aarch64-linux-gnu-gcc": "gcc-aarch64-linux-gnu",
    "chromium": "chromium",
    "clang": "clang-19",
    "csmith": "csmith",
    "gcc": "gcc",
    "gdb": "gdb",
    "gdb-multiarch": "gdb-multiarch",
    "kit-spec": "libmpfr-dev",
    "ld": "binutils",
    "ld.lld-19": "lld-19",
    "llvm-dwarfdump": "llvm-19",
    "llvm-mc": "llvm-19",
    "node": "nodejs",
    "objdump": "binutils",
    "pkg-config": "pkgconf",
    "qemu-aarch64": "qemu-user",
    "qemu-riscv64": "qemu-user",
    "readelf": "binutils",
    "riscv64-linux-gnu-gcc": "gcc-riscv64-linux-gnu",
    "sbatch": "slurm-client, slurmctld, slurmd and munge",
    "tcc": "tcc",
    "wasm-ld-19": "lld-19",
    "wasm-validate": "wabt",
    "wine": "wine",
    "x86_64-w64-mingw32-gcc": "gcc-mingw-w64-x86-64-win32",
}

if "build" not in lit_config.params:
    lit_config.fatal("run the tests with build/bin/lit, or pass --param build=FOLDER")
build = Path(lit_config.params["build"])
suite = Path(__file__).resolve().parent
root = suite.parent.parent

config.name = "kit"
config.test_format = lit.formats.ShTest(execute_external=False)
config.suffixes = [".c", ".kir", ".s", ".test", ".wat", ".wast"]
config.excludes = ["Inputs"]
config.test_source_root = str(suite)
config.test_exec_root = str(build / "conformance")
config.substitutions += [("%{root}", str(root)), ("%{corpora}", str(root / "corpora"))]
# A program that loads libkit needs the compiler and the sanitizers that built it.
settings = dict(re.findall(r"^(\w+):\w+=(.*)", (build / "CMakeCache.txt").read_text(), re.M))
host_cc = [settings["CMAKE_C_COMPILER"], "-std=c11 -Wall -Wextra -Wpedantic -Werror"]
if "-fsanitize" in settings["CMAKE_CXX_FLAGS"]:
    config.available_features.add("sanitizers")
    host_cc += [settings["CMAKE_CXX_FLAGS"], "-fsanitize-link-c++-runtime -lstdc++ -Wno-error"]
config.substitutions += [
    ("%{build}", str(build)),
    ("%{host-cc}", " ".join(host_cc)),
    ("%{libkit}", f"-I{root}/kit/include -L{build}/lib -Wl,-rpath,{build}/lib -lkit"),
]
# The linker's programs are run for each CPU, and link/cross.py overrides these.
config.substitutions += [
    ("%{gcc}", "gcc"),
    ("%{run}", "env"),
    ("%{other-tls-dialect}", "-mtls-dialect=gnu2"),
]
# Past a limit, a refusal must come within 2 GB and 10 seconds. The sanitizers need more of both.
is_sanitized = "-fsanitize=" in (build / "CMakeCache.txt").read_text()
cap = "env" if is_sanitized else "prlimit --as=2147483648 --cpu=10"
config.substitutions.append(("%{capped}", cap))

folders = [str(build / "bin"), lit_config.params.get("llvm", ""), config.environment["PATH"]]
search_path = os.pathsep.join(folder for folder in folders if folder)
config.environment["PATH"] = search_path
# Wine's prefix is in the user's cache folder.
for name in ("CI", "HOME", "XDG_CACHE_HOME"):
    if name in os.environ:
        config.environment[name] = os.environ[name]

for tool, package in REFERENCE_TOOLS.items():
    if shutil.which(tool, path=search_path):
        config.available_features.add(tool)
    elif os.environ.get("CI") == "true":
        lit_config.error(f"{tool} is missing: install {package}")

if Path("/usr/include/stb/stb_image.h").exists():
    config.available_features.add("stb")
elif os.environ.get("CI") == "true":
    lit_config.error("the stb headers are missing: install libstb-dev")
