# x86_64-linux-gnu
.data
.macro count from:req, step=1
.if \from > 0
.byte \from
count (\from-\step)
.else
.Lend\@: .exitm
.endif
.endm
count 2
.irp size, short, quad
.\size 'a' << 2 | ~0 & 7
.endr
.rept 2
.fill 2, 4, 0x12
.endr
.set length, 2f - 1f
1: .uleb128 length
.double 1.5
.balign 8, 1
2: .space 3
