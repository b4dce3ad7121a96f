# x86_64-linux-gnu
.globl f; .type f, @function
f: .cfi_startproc
pushq %rbp
.cfi_def_cfa_offset 16
.cfi_offset %rbp, -16
1: lock addl $1, 8(%rdi,%rsi,4)
movq v@GOTPCREL(%rip), %rax
movl %fs:t@tpoff, %ecx
cmpltsd %xmm1, %xmm9
fadd %st(1), %st
jne 1b
.p2align 4,,10
call g@PLT
jmp *%rax
.cfi_endproc
.size f, .-f
.section .rodata.str,"aMS",@progbits,1
.string "a\n\x41"
.comm v, 8, 8
