# x86_64-windows-gnu
.def f; .scl 2; .type 32; .endef
.seh_proc f
f: pushq %rbp
.seh_pushreg %rbp
subq $32, %rsp
.seh_stackalloc 32
.seh_setframe %rbp, 16
.seh_endprologue
movl t@SECREL32(%rax), %eax
ret
.seh_endproc
.section .rdata$v,"dr",discard,v
.globl v
v: .rva f
.weak w
.quad w
