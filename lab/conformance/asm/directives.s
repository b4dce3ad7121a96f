# The shared directives and expressions give what GNU as gives.
# REQUIRES: gcc, objdump
# RUN: kit as %s -o %t.kit.o && gcc -c %s -o %t.gnu.o
# DEFINE: %{contents} = objdump -s -r -j .data -j .rodata -j .bss -j .table
# RUN: %{contents} %t.gnu.o | tail -n +3 | sort > %t.gnu.txt
# RUN: %{contents} %t.kit.o | tail -n +3 | sort | diff %t.gnu.txt -
# RUN: nm -S %t.gnu.o > %t.symbols.txt && nm -S %t.kit.o | diff %t.symbols.txt -
	.data
	.globl first, second
first:	.byte 1, -1, 'a', '\n', 0b101, 017; .short 0x1234 /* a comment ; */
	.balign 8
second:	.quad first + 3, outside - 8, .Lend
	.long .Lend - first, (2 + 3) * 4, 1 << 4 | 1, 7 / 2, -7 % 4, ~0, 2 + 6 & 3
	.size second, . - second
	.set count, 0
	.rept 3
	.byte count
	count = count + 1
	.endr
	.if count == 3
	.ascii "yes # ; \"\101\x42\t"
	.else
	.ascii "no"
	.endif
	.pushsection .table, "a", @progbits
1:	.long 1f - 1b, .Lend - .
1:	.uleb128 300, .Lend - first
	.sleb128 -300
	.popsection
	.p2align 4, 0x55
	.zero 3
.Lend:	.float 1.5
	.double -0.1
	.section .rodata
	.weak text
text:	.string "end"
	.comm shared, 24, 8
	.lcomm private, 16
