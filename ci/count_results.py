"""Prints the totals of the results file that `lit --output` wrote."""

import json
import sys
from pathlib import Path

PASSED = {"PASS", "FLAKYPASS"}
SKIPPED = {"UNSUPPORTED", "SKIPPED", "EXCLUDED", "XFAIL"}


def main(results: Path) -> int:
    if not results.exists():
        print("lit stopped before it ran any test", file=sys.stderr)
        return 1
    codes = [test["code"] for test in json.loads(results.read_bytes())["tests"]]
    passed = sum(code in PASSED for code in codes)
    skipped = sum(code in SKIPPED for code in codes)
    print(f"{passed} passed, {len(codes) - passed - skipped} failed, {skipped} skipped")
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
