;; The instructions that are more than one IR op, at their edges.
;; REQUIRES: wast2json
;; RUN: rm -rf %t && mkdir %t && wast2json %s -o %t/script.json
;; RUN: kit-wast %t/script.json | FileCheck %s --implicit-check-not=skipped
;; CHECK-COUNT-6: 26 passed, 0 failed

(module
  (func (export "divide") (param i32 i32) (result i32) (i32.div_s (local.get 0) (local.get 1)))
  (func (export "remainder") (param i64 i64) (result i64) (i64.rem_s (local.get 0) (local.get 1)))
  (func (export "unused") (param i32) (drop (i32.rem_u (i32.const 1) (local.get 0))))
  (func (export "signed") (param f64) (result i32) (i32.trunc_f64_s (local.get 0)))
  (func (export "unsigned") (param f32) (result i64) (i64.trunc_f32_u (local.get 0)))
  (func (export "round") (param f64) (result f64 f64 f64 f64)
    (f64.floor (local.get 0)) (f64.ceil (local.get 0))
    (f64.trunc (local.get 0)) (f64.nearest (local.get 0)))
  (func (export "extremes") (param f32 f32) (result f32 f32)
    (f32.min (local.get 0) (local.get 1)) (f32.max (local.get 0) (local.get 1)))
  (func (export "sign") (param f32 f32) (result f32) (f32.copysign (local.get 0) (local.get 1))))

(assert_return (invoke "divide" (i32.const -7) (i32.const -1)) (i32.const 7))
(assert_trap (invoke "divide" (i32.const 1) (i32.const 0)) "integer divide by zero")
(assert_trap (invoke "divide" (i32.const 0x80000000) (i32.const -1)) "integer overflow")
(assert_return (invoke "remainder" (i64.const 0x8000000000000000) (i64.const -1)) (i64.const 0))
(assert_trap (invoke "unused" (i32.const 0)) "integer divide by zero")

(assert_return (invoke "signed" (f64.const -2147483648.75)) (i32.const 0x80000000))
(assert_return (invoke "signed" (f64.const 2147483647.75)) (i32.const 0x7fffffff))
(assert_trap (invoke "signed" (f64.const -2147483649)) "integer overflow")
(assert_trap (invoke "signed" (f64.const 2147483648)) "integer overflow")
(assert_trap (invoke "signed" (f64.const nan)) "invalid conversion to integer")
(assert_return (invoke "unsigned" (f32.const -0.75)) (i64.const 0))
(assert_return (invoke "unsigned" (f32.const 0x1.8p63)) (i64.const 0xc000000000000000))
(assert_trap (invoke "unsigned" (f32.const -1)) "integer overflow")
(assert_trap (invoke "unsigned" (f32.const 0x1p64)) "integer overflow")

(assert_return (invoke "round" (f64.const 2.5))
  (f64.const 2) (f64.const 3) (f64.const 2) (f64.const 2))
(assert_return (invoke "round" (f64.const -3.5))
  (f64.const -4) (f64.const -3) (f64.const -3) (f64.const -4))
(assert_return (invoke "round" (f64.const -0.75))
  (f64.const -1) (f64.const -0) (f64.const -0) (f64.const -1))
(assert_return (invoke "round" (f64.const 4503599627370497))
  (f64.const 4503599627370497) (f64.const 4503599627370497)
  (f64.const 4503599627370497) (f64.const 4503599627370497))
(assert_return (invoke "round" (f64.const -inf))
  (f64.const -inf) (f64.const -inf) (f64.const -inf) (f64.const -inf))
(assert_return (invoke "round" (f64.const nan:0x1))
  (f64.const nan:arithmetic) (f64.const nan:arithmetic)
  (f64.const nan:arithmetic) (f64.const nan:arithmetic))

(assert_return (invoke "extremes" (f32.const 3) (f32.const -2)) (f32.const -2) (f32.const 3))
(assert_return (invoke "extremes" (f32.const 0) (f32.const -0)) (f32.const -0) (f32.const 0))
(assert_return (invoke "extremes" (f32.const -0) (f32.const 0)) (f32.const -0) (f32.const 0))
(assert_return (invoke "extremes" (f32.const nan) (f32.const 1))
  (f32.const nan:canonical) (f32.const nan:canonical))
(assert_return (invoke "sign" (f32.const nan:0x5) (f32.const -0)) (f32.const -nan:0x5))
