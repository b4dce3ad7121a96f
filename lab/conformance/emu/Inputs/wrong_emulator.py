"""QEMU, but each mulhsu in a generated program's bodies acts as mul."""

import os
import struct
import sys
from pathlib import Path

SEQUENCE_COUNT_OFFSET = 276
MULHSU, MASK, FUNCTION_BITS = 0x02002033, 0xFE00707F, 0x7000

program = Path(sys.argv[1])
code = bytearray(program.read_bytes())
(count,) = struct.unpack_from("<I", code, SEQUENCE_COUNT_OFFSET)
for index in range(count):
    _, offset, end, _ = struct.unpack_from("<4I", code, SEQUENCE_COUNT_OFFSET + 4 + 16 * index)
    while offset < end:
        (word,) = struct.unpack_from("<I", code, offset)
        if word & MASK == MULHSU:
            struct.pack_into("<I", code, offset, word & ~FUNCTION_BITS)
        offset += 4 if word & 3 == 3 else 2
program.write_bytes(code)
os.execvp("qemu-riscv64", ["qemu-riscv64", str(program)])
