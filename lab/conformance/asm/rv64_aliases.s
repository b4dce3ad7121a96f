# Aliases and pseudo-instructions give the bytes that LLVM gives them.
# REQUIRES: llvm-mc
# RUN: llvm-mc -triple=riscv64 -mattr=+m,+a,+f,+d,+c,+zihintpause -filetype=obj %s -o %t.llvm.o
# RUN: kit as --target=riscv64-linux-gnu %s -o %t.kit.o
# RUN: llvm-objdump -s -j .text - < %t.llvm.o > %t.llvm.txt
# RUN: llvm-objdump -s -j .text - < %t.kit.o | diff %t.llvm.txt -
# RUN: llvm-objdump -r %t.kit.o | FileCheck %s
1:
  nop; mv a0, x31; move fp, a1; not a0, a1; neg a0, a1; negw a0, a1
  seqz a0, a1; snez a0, a1; sltz a0, a1; sgtz a0, a1; sgt a0, a1, a2; sgtu a0, a1, a2
  sext.b a0, a1; sext.h a0, a1; sext.w a0, a1; zext.b a0, a1; zext.h a0, a1; zext.w a0, a1
  li a0, -2048; li a0, 4096; li a0, 0x12345678; li a0, 0x7fffffff; li a0, 0xffffffff
  beqz a0, 1b; bnez a0, 2f; bltz a0, 1b; bgez a0, 1b; bgtz a0, 1b; blez a0, 1b
  bgt a0, a1, 1b; ble a0, a1, 1b; bgtu a0, a1, 1b; bleu a0, a1, 2f
  j 1b; jal 1b; jal t0, 2f; jr a0; jr 8(a0); jr a0, 8; ret
  jalr a0; jalr 8(a0); jalr a0, 8; jalr t0, a0; jalr t0, a0, 8
2:
  add a0, a1, 3; addw a0, a1, 3; and a0, a1, 3; or a0, a1, 3; xor a0, a1, 3; slt a0, a1, 3
  sltu a0, a1, 3; sll a0, a1, 33; srl a0, a1, 33; sra a0, a1, 33
  sllw a0, a1, 3; srlw a0, a1, 3; sraw a0, a1, 3; add a0, a1, a0; add a0, a1, zero
  fmv.s fa0, f1; fneg.s fa0, fa1; fabs.s fa0, fa1; fgt.s a0, fa0, fa1; fge.s a0, fa0, fa1
  fmv.d fa0, fa1; fneg.d fa0, fa1; fabs.d fa0, fa1; fgt.d a0, fa0, fa1; fge.d a0, fa0, fa1
  fmv.x.s a0, fa0; fmv.s.x fa0, a0; fadd.d fa0, fa1, fa2, dyn
  frflags a0; fsflags a0; fsflags a0, a1; fsflagsi 3; fsflagsi a0, 3
  frrm a0; fsrm a0; fsrm a0, a1; fsrmi 3; fsrmi a0, 3
  frcsr a0; fscsr a0; fscsr a0, a1; frsr a0; fssr a0; fssr a0, a1
  rdcycle a0; rdtime a0; rdinstret a0; csrr a0, fcsr
  csrw frm, a0; csrs frm, a0; csrc frm, a0; csrwi frm, 1; csrsi frm, 1; csrci frm, 1
  csrw frm, 1; csrs frm, 1; csrc frm, 1; csrrw a0, 0x7c0, 1; csrrs a0, frm, 1; csrrc a0, frm, 1
  fence; pause; scall; sbreak; lr.w.aq a0, 0(a1); ld a0, (a1); ld a0, (4 * 2)(a1)
  lui a0, %hi(0x12345fff); addi a0, a0, %lo(0x12345fff)
  c.addi a0, 0; c.li zero, 1; 3: c.beqz a0, 3b
  .option push; .option norvc; nop; .option pop; nop
  .insn 0x00a00513

# CHECK: R_RISCV_CALL_PLT a0
# CHECK: R_RISCV_PCREL_HI20 f1+0x4
# CHECK-NEXT: R_RISCV_PCREL_LO12_I
# CHECK: R_RISCV_PCREL_LO12_S
# CHECK: R_RISCV_GOT_HI20 far
# CHECK: R_RISCV_TLS_GOT_HI20 local
# CHECK: R_RISCV_TLS_GD_HI20 local
# CHECK: R_RISCV_LO12_S word
  call a0; call t0, far; tail far@plt; jump far, t2
  lla a0, f1 + 4; la a0, word; lw a0, word; fld fa0, word, t0; sd a0, word, t0
  .option pic; la a0, far; la.tls.ie a0, local; la.tls.gd a0, local
  lui a0, %hi(word); sw a1, %lo(word)(a0); add a0, a0, tp, %tprel_add(local)
