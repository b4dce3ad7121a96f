(module
  (func (export "mix") (param $a i32) (param $b f64) (result f32) (local $c i64)
    (local.set $c (i64.rotl (i64.extend_i32_s (local.get $a)) (i64.const 7)))
    (local.set $c (i64.div_s (i64.trunc_f64_u (f64.ceil (local.get $b))) (i64.clz (local.get $c))))
    (local.set $a (i32.extend8_s (i32.trunc_sat_f64_s (f64.sqrt (local.get $b)))))
    (select
      (f32.min (f32.convert_i64_u (local.get $c)) (f32.reinterpret_i32 (local.get $a)))
      (f32.copysign (f32.demote_f64 (local.get $b)) (f32.const -0))
      (f64.lt (local.get $b) (f64.const nan)))))
