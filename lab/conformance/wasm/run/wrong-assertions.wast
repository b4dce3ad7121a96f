;; kit-wast fails each kind of assertion that is false, and counts what it skips.
;; REQUIRES: wast2json
;; RUN: rm -rf %t && mkdir %t && wast2json --no-check %s -o %t/script.json
;; RUN: not kit-wast --lane jit-O0 %t/script.json | FileCheck %s

(module
  (func (export "one") (result i32) (i32.const 1))
  (func (export "payload") (result f32) (f32.const nan:0x400001))
  (func (export "stop") (unreachable)))

;; CHECK: :[[#@LINE+1]]: assert_return: result 0 of 'one' is 1, not 2
(assert_return (invoke "one") (i32.const 2))
;; CHECK: :[[#@LINE+1]]: assert_return: result 0 of 'payload' is 2143289345, not nan:canonical
(assert_return (invoke "payload") (f32.const nan:canonical))
;; CHECK: :[[#@LINE+1]]: assert_return: it trapped: unreachable
(assert_return (invoke "stop"))
;; CHECK: :[[#@LINE+1]]: assert_trap: the trap is 'unreachable', not 'integer overflow'
(assert_trap (invoke "stop") "integer overflow")
;; CHECK: :[[#@LINE+1]]: assert_invalid: expected 'type mismatch', but the module was accepted
(assert_invalid (module (func)) "type mismatch")
;; CHECK: :[[#@LINE+1]]: assert_unlinkable: expected 'unknown import', but: invalid module
(assert_unlinkable (module (func (drop))) "unknown import")

(assert_malformed (module quote "(func") "unexpected end")
(module (func (export "vector") (drop (v128.const i64x2 0 0))))
(assert_return (invoke "vector"))

;; CHECK:      jit-O0: 1 passed, 6 failed
;; CHECK-NEXT: 2 skipped: the WebAssembly feature 'SIMD' is not supported
;; CHECK-NEXT: 1 skipped: the text format
