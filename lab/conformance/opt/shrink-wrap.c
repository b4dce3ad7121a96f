// An early exit that needs no stack frame comes before the prologue.
// RUN: kit opt -O2 %s | FileCheck %s
// RUN: kit cc -O2 -S %s -o - | FileCheck %s --check-prefix=X64
// RUN: kit cc -O2 --target=aarch64-linux-gnu -S %s -o - | FileCheck %s --check-prefix=AA64
// RUN: kit cc -O2 --target=riscv64-linux-gnu -S %s -o - | FileCheck %s --check-prefix=RV64

int grow(int* counts), fill(int* cell);

// CHECK-LABEL: @take
// CHECK: frameless
// X64-LABEL: take:
// X64-NOT: push
// X64: {{j[a-z]+}}
// X64: push
// AA64-LABEL: take:
// AA64-NOT: stp
// AA64: {{b\.|cb|tb}}
// AA64: stp
// RV64-LABEL: take:
// RV64-NOT: sd
// RV64: {{b(lt|ge|le|gt)}}
// RV64: sd
int take(int* counts, int wanted) {
  if (counts[0] >= wanted) return counts[0] -= wanted;
  return grow(counts) + counts[1] * wanted;
}

// The test itself reads the frame.
// CHECK-LABEL: @reads_slot
// CHECK-NOT: frameless
int reads_slot(int index) {
  int cells[100] = {0};
  if (cells[index] != 0) return 1;
  return fill(cells) + 1;
}
