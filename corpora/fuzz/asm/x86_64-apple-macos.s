# x86_64-apple-macos
.globl _f
_f: .cfi_startproc
movq _t@TLVP(%rip), %rdi
leaq Ltext(%rip), %rax
jmp _g
.cfi_endproc
.cstring
Ltext: .asciz "a"
.section __DATA,__mine,regular,no_dead_strip
.quad _f + 1
.zerofill __DATA,__bss,_z,8,3
