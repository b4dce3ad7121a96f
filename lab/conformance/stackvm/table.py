"""Runs a table of the stack machine on every lane. docs/stack-machine.md describes the rows.

usage: table.py TABLE SCRATCH_STEM
       table.py --coverage TABLE...
"""

import json
import re
import struct
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

WIDTHS = {"i8": 8, "i16": 16, "i32": 32, "i64": 64, "f32": 32, "f64": 64}
LITERAL = re.compile(r"(?<![\w:])([if](?:8|16|32|64)) +(?:bits +\w+|-?(?:\d[\w.+-]*|inf|nan))")

# The optimizer cannot know that `zero` is 0, so a hidden operand is computed at run time.
SUPPORT = """
global zero: i64
function hide_i64(x: i64) -> i64 { ldlocal x  ldg zero  xori64  ret }
function hide_i32(x: i32) -> i32 { ldlocal x  zexti64  callg hide_i64  trunci32  ret }
function hide_i16(x: i16) -> i16 { ldlocal x  zexti64  callg hide_i64  trunci16  ret }
function hide_i8(x: i8) -> i8 { ldlocal x  zexti64  callg hide_i64  trunci8  ret }
function hide_f32(x: f32) -> f32 { ldlocal x  ftoi32  callg hide_i32  itof32  ret }
function hide_f64(x: f64) -> f64 { ldlocal x  ftoi64  callg hide_i64  itof64  ret }
"""

SHOW = {
    "i8": "sexti64_8  callg print_i64",
    "i16": "sext64_16  callg print_i64",
    "i32": "sext64_32  callg print_i64",
    "i64": "callg print_i64",
    "f32": "ftoi32  sext64_32  callg print_i64",
    "f64": "ftoi64  callg print_i64",
    "boolean": "callg print_boolean",
    "String": "callg print",
    "throws": "",
}


@dataclass
class Row:
    line: int
    code: str
    result: str
    value: str
    is_declaration: bool = False


@dataclass
class Table:
    declarations: str = ""
    rows: list[Row] = field(default_factory=list)


def specialize(text: str, type_name: str) -> str:
    if not type_name:
        return text
    width = WIDTHS[type_name]
    values = {"MIN": -(2 ** (width - 1)), "MAX": 2 ** (width - 1) - 1, "W": width}

    def number(match: re.Match[str]) -> str:
        return str(values[match[1]] + int(match[2] or 0))

    text = text.replace("$T", type_name).replace("$W", str(width))
    return re.sub(r"\b(MIN|MAX|W)\b([+-]\d+)?", number, text)


def read_table(path: Path) -> Table:
    table = Table()
    types = [""]
    pending = ""
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if line.startswith("for"):
            types = line.split()[1:] or [""]
        elif line.startswith(("|", "!")):
            pending += line[1:] + "\n"
            for type_name in types if "=>" in line else []:
                code, _, outcome = specialize(pending, type_name).partition("=>")
                result, _, value = outcome.strip().partition(" ")
                table.rows.append(Row(number, code, result, value, line.startswith("!")))
            pending = "" if "=>" in line else pending
        elif not line.startswith(";"):
            table.declarations += line + "\n"
    return table


def showing(row: Row) -> tuple[str, str]:
    """The code that prints the row's result, and what it must print."""
    if row.result not in ("f32", "f64"):
        return SHOW[row.result], row.value
    if row.value == "nan":
        return f"dup  ne{row.result}  callg print_boolean", "true"
    as_float, as_integer = ("<f", "<i") if row.result == "f32" else ("<d", "<q")
    bits = struct.unpack(as_integer, struct.pack(as_float, float(row.value)))[0]
    return SHOW[row.result], str(bits)


def cases(rows: list[Row]) -> Iterator[tuple[Row, str]]:
    for row in rows:
        yield row, row.code
        if LITERAL.search(row.code):
            yield row, LITERAL.sub(r"\g<0> callg hide_\1", row.code)


def run_rows(table: Table, rows: list[Row], stem: str) -> list[str]:
    functions = ""
    main = 'string ""  callg length  stg zero\n'
    expected = ""
    for index, (row, code) in enumerate(cases(rows)):
        show, value = showing(row)
        functions += f"function row{index}() {{ {code} {show}  unit  ret }}\n"
        main += f"""string "line {row.line}: "  callg write  drop  pushtry run{index}, threw{index}
          run{index}: callg row{index}  drop  poptry done{index}
          threw{index}: string "throws "  callg write  drop  callg class_name  callg print  drop
          done{index}:\n"""
        expected += f"line {row.line}: {'throws ' if row.result == 'throws' else ''}{value}\n"
    program = Path(stem + ".kasm")
    program.write_text(
        f"kasm 1\n{table.declarations}{SUPPORT}{functions}function main() {{ {main} unit ret }}\n"
    )
    command = ["kit-diff", "--json", "-j1", "--lanes", "all", str(program)]
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    result = report["results"][0]
    errors = [] if result["verdict"] == "agree" else [f"{result['verdict']}: {result['cause']}"]
    for lane in result["lanes"]:
        if lane["status"] == "unavailable":
            print(f"skipped the lane {lane['name']}")
        elif lane["status"] != "exit" or lane["stdout"] != expected:
            pairs = zip(lane.get("stdout", "").splitlines(), expected.splitlines(), strict=False)
            wrong = [f"{got}, and not {right}" for got, right in pairs if got != right]
            errors.append(f"{lane['name']}: {lane['status']}; {'; '.join(wrong)}")
    return errors


def refuse_row(table: Table, row: Row) -> list[str]:
    added = row.code if row.is_declaration else f"function row() {{ {row.code} }}"
    text = f"kasm 1\n{table.declarations}{added}\n"
    command = ["kit", "vm", "as", "-", "-o", "/dev/null"]
    run = subprocess.run(command, input=text, text=True, capture_output=True, check=False)
    if run.returncode == 1 and row.value in run.stderr:
        return []
    return [f"line {row.line}: status {run.returncode}, {run.stderr!r}"]


def check_table(path: Path, stem: str) -> list[str]:
    table = read_table(path)
    running = [row for row in table.rows if row.result != "refused"]
    errors = run_rows(table, running, stem) if running else []
    for row in table.rows:
        errors += refuse_row(table, row) if row.result == "refused" else []
    print(f"{len(table.rows)} rows")
    return errors if table.rows else ["the table has no rows"]


def check_coverage(paths: list[Path]) -> list[str]:
    used: set[str] = set()
    for table in map(read_table, paths):
        used.update(table.declarations.split())
        for row in table.rows:
            used.update(row.code.split() if row.result != "refused" else [])
    listing = subprocess.run(["kit", "vm", "opcodes"], text=True, capture_output=True, check=True)
    return [f"no row runs {name}" for name in listing.stdout.split()[1::2] if name not in used]


def main(words: list[str]) -> int:
    if words[0] == "--coverage":
        errors = check_coverage([Path(word) for word in words[1:]])
    else:
        errors = check_table(Path(words[0]), words[1])
    for error in errors:
        print(error)
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
