"""Reads kit-diff's JSON strictly, and prints each argument as an expression over it."""

import json
import sys

document = json.loads(sys.stdin.buffer.read().decode("utf-8"))
result = document["results"][0]
names = {"document": document, "result": result, "lane": {x["name"]: x for x in result["lanes"]}}
for expression in sys.argv[1:]:
    print(ascii(eval(expression, names)))
