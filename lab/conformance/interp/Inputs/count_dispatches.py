"""Reads a disassembly, and counts the threaded handlers by how they reach the next one."""

import re
import sys

handlers = [
    body
    for body in sys.stdin.read().split("\n\n")
    if re.match(r"\w+ <\S*threaded_handler[^.\s]*>:", body)
]
jumping = sum(bool(re.search(r"\sjmpq?\s+\*", body)) for body in handlers)
calling = sum(bool(re.search(r"\scallq?\s+\*", body)) for body in handlers)
print(f"jump: {jumping}")
print(f"call: {calling}")
print(f"neither: {len(handlers) - jumping}")
