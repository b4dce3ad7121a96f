;; Values cross blocks, branches and calls intact, also when a local is assigned under them.
;; REQUIRES: wast2json
;; RUN: rm -rf %t && mkdir %t && wast2json --enable-tail-call %s -o %t/script.json
;; RUN: kit-wast %t/script.json | FileCheck %s --implicit-check-not=skipped
;; CHECK-COUNT-6: 19 passed, 0 failed

(module
  (type $pair (func (param i32 i32) (result i32 i32)))

  (func (export "read-before-set") (param i32) (result i32)
    (local.get 0)
    (local.set 0 (i32.const 100))
    (i32.sub (local.get 0)))

  (func (export "read-before-branch") (param i32 i32) (result i32)
    (local.get 0)
    (if (local.get 1) (then (local.set 0 (i32.const 7))))
    (i32.add (local.get 0)))

  ;; Each round swaps the loop's two parameters.
  (func (export "swap") (param $rounds i32) (result i32 i32) (local $first i32) (local $second i32)
    (i32.const 1) (i32.const 2)
    (loop $again (type $pair)
      (local.set $second) (local.set $first)
      (local.get $second) (local.get $first)
      (br_if $again (local.tee $rounds (i32.sub (local.get $rounds) (i32.const 1))))))

  (func (export "if-parameters") (param i32) (result i32 i32)
    (i32.add (local.get 0) (i32.const 10)) (i32.lt_u (local.get 0) (i32.const 5))
    (if (type $pair) (local.get 0) (then (i32.add) (i32.const 9))))

  (func (export "table") (param i32) (result i64)
    (block $outer (result i64)
      (block $inner (result i64)
        (br_table $inner $outer $inner (i64.const 5) (local.get 0))
        (block (unreachable)))
      (i64.mul (i64.const 3))))

  (func $three (param i32) (result i32 f64 i64)
    (local.get 0) (f64.convert_i32_s (local.get 0)) (i64.const -1))
  (func (export "results") (result i32 f64 i64 i32 f64 i64)
    (call $three (i32.const 1)) (call $three (i32.const 2)))

  (func $even (export "even") (param i32) (result i32)
    (if (i32.eqz (local.get 0)) (then (return (i32.const 1))))
    (return_call $odd (i32.sub (local.get 0) (i32.const 1))))
  (func $odd (param i32) (result i32)
    (if (i32.eqz (local.get 0)) (then (return (i32.const 0))))
    (return_call $even (i32.sub (local.get 0) (i32.const 1))))

  ;; The optimizer would make a loop of this in C.
  (func $sum (export "sum") (param i64) (result i64)
    (if (result i64) (i64.eqz (local.get 0))
      (then (i64.const 0))
      (else (i64.add (local.get 0) (call $sum (i64.sub (local.get 0) (i64.const 1)))))))

  (table funcref (elem $forever))
  (func $forever (export "forever") (call_indirect (i32.const 0))))

(assert_return (invoke "read-before-set" (i32.const 1)) (i32.const -99))
(assert_return (invoke "read-before-branch" (i32.const 1) (i32.const 0)) (i32.const 2))
(assert_return (invoke "read-before-branch" (i32.const 1) (i32.const 1)) (i32.const 8))
(assert_return (invoke "swap" (i32.const 3)) (i32.const 2) (i32.const 1))
(assert_return (invoke "swap" (i32.const 4)) (i32.const 1) (i32.const 2))
(assert_return (invoke "if-parameters" (i32.const 0)) (i32.const 10) (i32.const 1))
(assert_return (invoke "if-parameters" (i32.const 2)) (i32.const 13) (i32.const 9))
(assert_return (invoke "table" (i32.const 0)) (i64.const 15))
(assert_return (invoke "table" (i32.const 1)) (i64.const 5))
(assert_return (invoke "table" (i32.const -1)) (i64.const 15))
(assert_return (invoke "results")
  (i32.const 1) (f64.const 1) (i64.const -1) (i32.const 2) (f64.const 2) (i64.const -1))
(assert_return (invoke "even" (i32.const 3000001)) (i32.const 0))
(assert_return (invoke "sum" (i64.const 1000)) (i64.const 500500))
(assert_exhaustion (invoke "sum" (i64.const 1000000000)) "call stack exhausted")
(assert_exhaustion (invoke "forever") "call stack exhausted")
(assert_return (invoke "sum" (i64.const 3)) (i64.const 6))

(assert_invalid (module (func (result i32) (unreachable) (i64.const 0))) "type mismatch")
(assert_invalid (module (func (br 1))) "unknown label")
