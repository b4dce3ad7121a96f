"""Prints the totals of the results file that `lit --output` wrote."""

import json
import re
import sys
from pathlib import Path

PASSED = {"PASS", "FLAKYPASS"}
SKIPPED = {"UNSUPPORTED", "SKIPPED", "EXCLUDED", "XFAIL"}
FUZZ_INPUTS = re.compile(r"stat::number_of_executed_units: (\d+)")


def main(results: Path) -> int:
    if not results.exists():
        print("lit stopped before it ran any test", file=sys.stderr)
        return 1
    tests = json.loads(results.read_bytes())["tests"]
    codes = [test["code"] for test in tests]
    passed = sum(code in PASSED for code in codes)
    skipped = sum(code in SKIPPED for code in codes)
    inputs = sum(int(count) for test in tests for count in FUZZ_INPUTS.findall(test["output"]))
    totals = f"{passed} passed, {len(codes) - passed - skipped} failed, {skipped} skipped"
    print(f"{totals} (with {inputs} libFuzzer cases)" if inputs else totals)
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
