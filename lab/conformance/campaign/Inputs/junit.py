"""Parses a JUnit file strictly, and prints its totals and a line for each test."""

import sys
from xml.etree import ElementTree

suite = ElementTree.parse(sys.argv[1]).getroot().find("testsuite")
print(*(f"{name}={suite.get(name)}" for name in ("name", "tests", "failures", "errors", "skipped")))
for test in suite.iter("testcase"):
    print(test.get("name"), test[0].tag, test[0].get("type", "-"), test[0].get("message", "-"))
    if "--details" in sys.argv:
        print(test[-1].text)
