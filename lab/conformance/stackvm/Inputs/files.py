"""Gives `kit vm` files that it must run or refuse. The one argument is a scratch path."""

import subprocess
import sys
from pathlib import Path

SCRATCH = Path(sys.argv[1])
HELLO = 'kasm 1\n; café\nfunction main() {\n  string "héllo"  callg print  ret\n}'
RETURN, I64, UNIT = (bytes([code]) for code in (0xAA, 0x87, 0x81))
NUMBERS = {
    0: "00",
    1: "01",
    -1: "7f",
    1000: "e807",
    -1000: "9878",
    0x7FFFFFFFFFFFFFFF: "ffffffffffffffffff00",
    0x8000000000000000: "80808080808080808001",
}


def vm(content: str | bytes, *words: str) -> subprocess.CompletedProcess[bytes]:
    SCRATCH.write_bytes(content.encode() if isinstance(content, str) else content)
    command = ["kit", "vm", *words, str(SCRATCH)]
    return subprocess.run(command, capture_output=True, check=False, timeout=60)


def refused(content: str | bytes, message: str) -> None:
    run = vm(content, "run")
    assert run.returncode == 1 and message in run.stderr.decode(), (message, run.stderr[:300])


def in_main(code: str) -> str:
    return f"kasm 1\nfunction main() {{ {code} }}"


def package(code: bytes, blocks: bytes = b"\0", result: bytes = b"\0") -> bytes:
    """One package that imports nothing from std, with one function."""
    function = b"\4main\0\0" + result + b"\0" + blocks + bytes([len(code)]) + code
    return b"\0kpk\1\1\4main" + b"\1\3std\0" + b"\0\0\0\0\1" + function


def check_saved_text() -> None:
    for line_end in ("\n", "\r\n", "\r"):
        text = HELLO.replace("\n", line_end)
        for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
            assert vm(("\ufeff" + text).encode(encoding), "run").stdout == "héllo\n".encode()
        refused(text.replace("ret", "rte"), ":4:33: error: 'rte' is not an instruction")


def check_characters() -> None:
    latin = HELLO.replace("  ", "\t\f").encode("latin-1")
    assert vm(latin, "run").stdout == b"h\xe9llo\n"
    names = """kasm 1 package été class Größe { field 幅: i64 }
        function répéter(où: Größe) { ldlocal où callg class_name callg print ret }
        function main() { branch là là: allocobj Größe dup ld64 Größe.幅 drop callg répéter ret }"""
    binary = vm(names, "as", "-o", "-").stdout
    for content in (names, names.encode("utf-16"), binary, vm(binary, "dis").stdout):
        assert vm(content, "run").stdout == "Größe\n".encode()
    assert vm(names, "run", "--jit").stdout == "Größe\n".encode()
    refused(binary.replace("ö".encode(), b"\xf6\xf6"), "a name is malformed")
    refused(in_main("unit\u00a0ret"), "stray byte 0xc2")


def check_encoding() -> None:
    for value, digits in NUMBERS.items():
        text = f"kasm 1 function main() -> i64 {{ i64 {value} ret }}"
        binary = package(I64 + bytes.fromhex(digits) + RETURN, result=b"\5")
        assert vm(text, "as", "-o", "-").stdout == binary, value
        signed = value - 2**64 if value >= 2**63 else value
        assert f"i64 {signed} " in vm(binary, "dis").stdout.decode()


def check_damaged_binaries() -> None:
    good = package(UNIT + RETURN)
    assert vm(good, "run").returncode == 0
    for length in range(len(b"\0kpk"), len(good)):
        refused(good[:length], "malformed package, at byte")
    refused(good + b"\0", "bytes follow the last package")
    refused(good.replace(b"kpk\1", b"kpk\2"), "of version 2, and this kit reads version 1")
    refused(good[:5] + b"\xff\xff\xff\xff\7", "a list's length is")
    refused(package(UNIT + b"\xff"), "in main.main at offset 1: 0xff is not an opcode")
    refused(package(I64 + b"\x80"), "at offset 0: the bytes end inside a number")
    refused(package(I64 + b"\x80" * 10 + b"\0"), "a number has more than 64 bits")
    refused(package(I64 + b"\0" + RETURN, b"\1\1"), "block 0 starts where no instruction does")
    refused(package(UNIT + RETURN, result=b"\x09\0\0\0\1" * 100_000), "nested too deeply")


def check_bad_text() -> None:
    refused("", "the file is empty")
    refused("; a comment", "expected the first line, 'kasm 1'")
    refused("kasm 2", "of version 2, and this kit reads version 1")
    refused("kasm 1 import absent", "no absent.kasm or absent.kpkg")
    refused("kasm 1 package a package a", "there are two packages named a")
    refused("kasm 1 class A global A: i8", "'A' is already defined")
    refused("kasm 1 function f() { unit ret function g() { unit ret }", "this '{' has no '}'")
    refused(in_main('string "open'), "this string does not end on its line")
    refused(in_main("branch nowhere"), "there is no label 'nowhere'")
    refused(in_main("callg lib.f"), "'lib.f' needs a line 'import lib'")
    refused(in_main("\0"), "stray byte 0x00")


def check_absurd_sizes() -> None:
    many = 100_000
    generic = "kasm 1 typeparam T typeparam U class B<T> class P<T, U> "
    refused(generic + "global g: " + "B<" * many, "at most 256 names in a type")
    refused(generic + "function f() { tycs String " + "tycs B " * many + "}", "more than 256 names")
    doubling = "".join(f"class C{n + 1}<T> extends C{n}<P<T, T>> " for n in range(100))
    refused(generic + "class C0<T> { field x: T } " + doubling, "more than 256 names")
    chain = "".join(f"class C{n + 1} extends C{n} " for n in range(50_000))
    refused("kasm 1 class C0 " + chain, "too many ancestors")
    refused(in_main("unit " * many), "a stack may hold at most 1024 entries")
    tries = "".join(f"pushtry t{n}, h{n} h{n}: throw t{n}: " for n in range(10_000))
    refused(in_main(tries + "unit ret"), "pushtry is nested too deeply")
    refused(in_main("local " + ", ".join(f"v{n}" for n in range(many))), "at most 1024 parameters")
    refused(in_main("f64 " + "1" * many), "this word is too long")
    refused(in_main("null " * 1000 + "allocobj Object drop " * many + "throw"), "too complex")
    refused(in_main("f64 0 " * 2**19), "at most 4 MiB of code")
    refused(b"kasm 1" + b" " * 2**24, "at most 16 MiB")


check_saved_text()
check_characters()
check_encoding()
check_damaged_binaries()
check_bad_text()
check_absurd_sizes()
