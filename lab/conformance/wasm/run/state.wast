;; Memories, tables and globals: their bounds, what a trap leaves behind, and sharing them.
;; REQUIRES: wast2json
;; RUN: rm -rf %t && mkdir %t && wast2json %s -o %t/script.json
;; RUN: kit-wast %t/script.json | FileCheck %s --implicit-check-not=skipped
;; CHECK-COUNT-6: 39 passed, 0 failed

(module $owner
  (memory (export "memory") 1 2)
  (table (export "table") 3 funcref)
  (global (export "shared") (mut i64) (i64.const 4))
  (global $count (mut i32) (i32.const 0))
  (elem (i32.const 0) $count $load)
  (data $text "abc")

  (func $count (export "count") (result i32) (global.get $count))
  (func $load (export "load") (param i32) (result i32) (i32.load (local.get 0)))
  (func (export "unused") (param i32) (drop (i32.load8_u (local.get 0))))
  (func (export "far") (param i32) (result i64) (i64.load offset=0xffffffff (local.get 0)))
  (func (export "grow") (result i32) (memory.grow (i32.const 1)))
  (func (export "fill") (param i32 i32) (memory.fill (local.get 0) (i32.const 1) (local.get 1)))
  (func (export "copy") (param i32 i32 i32) (memory.copy (local.get 0) (local.get 1) (local.get 2)))
  (func (export "initialize")
    (memory.init $text (i32.const 0) (i32.const 0) (i32.const 3))
    (data.drop $text))
  (func (export "dispatch") (param i32) (result i32) (call_indirect (result i32) (local.get 0)))
  ;; Counts the pages that it can write to, until it traps.
  (func (export "walk") (local $address i32)
    (loop $again
      (i32.store8 offset=8 (local.get $address) (i32.const 0))
      (global.set $count (i32.add (global.get $count) (i32.const 1)))
      (local.set $address (i32.add (local.get $address) (i32.const 65536)))
      (br $again))))
(register "owner")

(assert_return (invoke "load" (i32.const 65532)) (i32.const 0))
(assert_trap (invoke "load" (i32.const 65533)) "out of bounds memory access")
(assert_trap (invoke "unused" (i32.const 65536)) "out of bounds memory access")
(assert_trap (invoke "far" (i32.const 1)) "out of bounds memory access")
(assert_trap (invoke "far" (i32.const -1)) "out of bounds memory access")
(assert_trap (invoke "fill" (i32.const 65532) (i32.const 5)) "out of bounds memory access")
(assert_return (invoke "load" (i32.const 65532)) (i32.const 0))
(assert_trap (invoke "fill" (i32.const 65537) (i32.const 0)) "out of bounds memory access")
(assert_return (invoke "grow") (i32.const 1))
(assert_return (invoke "grow") (i32.const -1))
(assert_return (invoke "load" (i32.const 65533)) (i32.const 0))
(assert_trap (invoke "walk") "out of bounds memory access")
(assert_return (invoke "count") (i32.const 2))
(assert_return (invoke "initialize"))
(assert_trap (invoke "initialize") "out of bounds memory access")
(assert_return (invoke "copy" (i32.const 1) (i32.const 0) (i32.const 3)))
(assert_trap (invoke "copy" (i32.const 0) (i32.const -1) (i32.const 2)) "out of bounds memory access")
(assert_return (invoke "load" (i32.const 0)) (i32.const 0x63626161))

(assert_return (invoke "dispatch" (i32.const 0)) (i32.const 2))
(assert_trap (invoke "dispatch" (i32.const 1)) "indirect call type mismatch")
(assert_trap (invoke "dispatch" (i32.const 2)) "uninitialized element")
(assert_trap (invoke "dispatch" (i32.const 3)) "undefined element")

(module
  (import "owner" "table" (table $table 1 funcref))
  (import "owner" "shared" (global $shared (mut i64)))
  (import "owner" "load" (func $load (param i32) (result i32)))
  ;; Only one memory has the low address, so this one is reached in another way.
  (memory 1)
  (table $things 2 externref)
  (elem declare func $mine)
  (func $mine (result i32)
    (global.set $shared (i64.const 5))
    (i32.store16 (i32.const 2) (call $load (i32.const 0)))
    (i32.load8_u offset=2 (i32.wrap_i64 (i64.sub (global.get $shared) (i64.const 4)))))
  (func (export "extend") (result i32) (table.grow $table (ref.func $mine) (i32.const 1000)))
  (func (export "keep") (param externref i32) (result externref)
    (table.fill $things (i32.const 0) (local.get 0) (i32.const 1))
    (table.copy $things $things (i32.const 1) (i32.const 0) (i32.const 1))
    (table.get $things (local.get 1))))

(assert_return (invoke "extend") (i32.const 3))
(assert_return (invoke $owner "dispatch" (i32.const 1002)) (i32.const 0x61))
(assert_return (get $owner "shared") (i64.const 5))
(assert_return (invoke "keep" (ref.extern 0) (i32.const 1)) (ref.extern 0))
(assert_trap (invoke "keep" (ref.null extern) (i32.const 2)) "out of bounds table access")

;; The first segment stays written.
(assert_trap
  (module (import "owner" "memory" (memory 1)) (data (i32.const 0) "z") (data (i32.const -1) "z"))
  "out of bounds memory access")
(assert_return (invoke $owner "load" (i32.const 0)) (i32.const 0x6362617a))
(assert_trap (module (func $start (unreachable)) (start $start)) "unreachable")

(assert_unlinkable (module (import "owner" "nothing" (func))) "unknown import")
(assert_unlinkable (module (import "owner" "load" (func))) "incompatible import type")
(assert_unlinkable (module (import "owner" "memory" (memory 3))) "incompatible import type")
(assert_unlinkable (module (import "owner" "table" (table 1 5 funcref))) "incompatible import type")
(assert_unlinkable (module (import "owner" "shared" (global i64))) "incompatible import type")
(assert_unlinkable (module (import "owner" "shared" (func))) "incompatible import type")
