"""The GoogleTest programs that the folders here build, run as part of the lit suite."""

import os
from pathlib import Path

import lit.formats

config, lit_config = globals()["config"], globals()["lit_config"]

if "build" not in lit_config.params:
    lit_config.fatal("run the tests with build/bin/lit, or pass --param build=FOLDER")
build = Path(lit_config.params["build"])

config.name = "kit-unit"
config.test_format = lit.formats.GoogleTest(".", "_test")
config.test_source_root = str(build / "unit")
config.test_exec_root = config.test_source_root
config.environment["PATH"] = os.pathsep.join([str(build / "bin"), config.environment["PATH"]])
if "CI" in os.environ:
    config.environment["CI"] = os.environ["CI"]
