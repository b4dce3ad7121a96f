"""Saves a text in each of the ways that editors do.

Usage: save_as.py FILE FOLDER SUFFIX
"""

import sys
from pathlib import Path

text = Path(sys.argv[1]).read_text(encoding="utf-8")
forms = {
    "bom": text.encode("utf-8-sig"),
    "utf-16le": ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-le"),
    "utf-16be": ("\ufeff" + text).encode("utf-16-be"),
    "crlf": text.replace("\n", "\r\n").encode(),
    "cr": text.replace("\n", "\r").encode(),
    "unended": text.rstrip("\n").encode(),
}
for name, content in forms.items():
    Path(sys.argv[2], name + sys.argv[3]).write_bytes(content)
