# riscv64-linux-gnu
f: li a0, 0x123456789
1: la a1, v
lui a2, %hi(v)
sd a0, %lo(v)(a2)
.option push
.option norvc
amoadd.w.aq a0, a1, (a2)
.option pop
fadd.d fa0, fa1, fa2, rtz
c.addi a0, 1
csrr a0, fflags
fence rw, w
bnez a0, 1b
call g
.insn 4, 0x13
