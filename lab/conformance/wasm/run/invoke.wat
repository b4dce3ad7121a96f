;; --invoke calls any export. A trap names its place, and ends kit as it would a C program.
;; REQUIRES: wat2wasm
;; RUN: wat2wasm --debug-names %s -o %t.module

;; RUN: kit run --invoke divide %t.module -- -9 2 0.25 | FileCheck %s --match-full-lines
;; RUN: kit run --no-jit --invoke=divide %t.module -- -9 2 0.25 | FileCheck %s --match-full-lines
;; CHECK:      -4
;; CHECK-NEXT: 0.5

;; RUN: not --crash kit run --invoke divide %t.module -- 1 0 0 2>&1 | FileCheck %s --check-prefix=TRAP
;; RUN: not --crash kit run --no-jit --invoke divide %t.module -- 1 0 0 2>&1 \
;; RUN:   | FileCheck %s --check-prefix=TRAP
;; TRAP:      kit: trap: integer divide by zero
;; TRAP-NEXT:   in function 0 'divide' at {{.*}}.module:0x2c

;; RUN: not kit run --invoke divide %t.module -- 1 2>&1 | FileCheck %s --check-prefix=COUNT
;; COUNT: the function has the type (i32, i32, f64) -> (i32, f64)
;; RUN: not kit run --invoke divide %t.module -- 1 4294967296 0 2>&1 | FileCheck %s --check-prefix=RANGE
;; RANGE: '4294967296' is not a value of type i32

(module
  (func $divide (export "divide") (param i32 i32 f64) (result i32 f64)
    (i32.div_s (local.get 0) (local.get 1))
    (f64.sqrt (local.get 2))))
