# aarch64-linux-gnu
f: .cfi_startproc
stp x29, x30, [sp, #-16]!
.cfi_offset x30, -8
1: adrp x0, v
ldr w1, [x0, :lo12:v]
add x2, x1, w3, sxtw #2
and w4, w1, #0xff
fmov d0, #1.5
add v0.4s, v1.4s, v2.4s
tbz x1, #3, 1b
b.ne 2f
.tlsdesccall t
blr x1
2: bl g
.inst 0xd503201f
.cfi_endproc
