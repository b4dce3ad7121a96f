// RUN: kit cc -O1 -c %s -o %t.o && kit objdump -h -t -dr %t.o | FileCheck %s
// RUN: kit cc %t.o -o %t && kit objdump -d %t | FileCheck %s --check-prefix=LINKED
// RUN: not kit objdump -d %s 2>&1 | FileCheck %s --check-prefix=TEXT

// CHECK: .data 00000008 {{0+}} 8 aw progbits
// CHECK: {{0+}} 00000008 global data .data greeting
// CHECK: Relocations of section .data:
// CHECK-NEXT: {{0+}} R_X86_64_64
// CHECK: <main>:
// CHECK: e8 00 00 00 00 callq
// CHECK-NEXT: R_X86_64_PLT32 puts-0x4
// CHECK: c3 retq

// LINKED: <_start>:
// LINKED-NEXT: 31 ed xorl %ebp, %ebp
// LINKED: <main>:

// TEXT: error: {{.*}}objdump.c{{.*}}ELF
int puts(const char* text);
const char* greeting = "hello";

int main(void) {
  puts(greeting);
  return 0;
}
