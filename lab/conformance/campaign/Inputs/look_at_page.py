"""Loads a campaign's report in headless Chromium, and prints what the browser made of it.

Usage: look_at_page.py FOLDER
It also leaves FOLDER/report.png.
"""

import os
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

folder = Path(sys.argv[1]).resolve()
command = ["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
command += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
command += [f"--user-data-dir={folder}/browser", "--window-size=1280,2000"]
command += ["--no-sandbox"] if os.geteuid() == 0 else []
command += ["--dump-dom", f"--screenshot={folder}/report.png", (folder / "report.html").as_uri()]


class Page(HTMLParser):
    """Gathers the tags, the addresses, the rows of tables and the text of each `pre`."""

    def __init__(self):
        super().__init__()
        self.tags, self.addresses, self.ids = set(), set(), set()
        self.blocks, self.rows = [], []
        self.inside = set()

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.tags.add(tag)
        self.inside.add(tag)
        self.addresses |= {named[name] for name in ("href", "src") if name in named}
        self.ids.add(f"#{named.get('id')}")
        if tag == "pre":
            self.blocks.append([named["class"], ""])
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self.inside.discard(tag)

    def handle_data(self, data):
        if "pre" in self.inside:
            self.blocks[-1][1] += data
        if self.inside & {"td", "th"}:
            self.rows[-1][-1] += data


page = Page()
page.feed(subprocess.run(command, check=True, capture_output=True, timeout=300).stdout.decode())
programs = {path.read_text() for path in (folder / "findings").iterdir()}
print("tags:", *sorted(page.tags))
print("addresses that lead elsewhere:", len(page.addresses - page.ids))
print("programs as in their files:", sum(text in programs for _, text in page.blocks))
for kind, text in page.blocks:
    if kind == "replay":
        print("replay:", text)
for row in page.rows:
    print("row:", " | ".join(ascii(cell.strip())[1:-1] for cell in row))
