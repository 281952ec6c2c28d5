;; Finds the bytes that mean something to a parser, 16 bytes a step.
(module
  (memory (export "memory") 2)

  ;; The text is at 0. Writes a bit for each of its bytes from $out on: 1 for $a to $e.
  ;; Returns how many are set. It runs on to a multiple of 32 bytes, where the caller has put bytes that are no marks.
  (func (export "mark")
    (param $length i32) (param $out i32)
    (param $a i32) (param $b i32) (param $c i32) (param $d i32) (param $e i32) (result i32)
    (local $at i32) (local $count i32) (local $bits i32) (local $text v128)
    (local $as v128) (local $bs v128) (local $cs v128) (local $ds v128) (local $es v128)
    (local.set $as (i8x16.splat (local.get $a)))
    (local.set $bs (i8x16.splat (local.get $b)))
    (local.set $cs (i8x16.splat (local.get $c)))
    (local.set $ds (i8x16.splat (local.get $d)))
    (local.set $es (i8x16.splat (local.get $e)))
    (loop $step
      (local.set $text (v128.load (local.get $at)))
      (local.set $bits (i8x16.bitmask (v128.or
        (v128.or
          (v128.or (i8x16.eq (local.get $text) (local.get $as)) (i8x16.eq (local.get $text) (local.get $bs)))
          (v128.or (i8x16.eq (local.get $text) (local.get $cs)) (i8x16.eq (local.get $text) (local.get $ds))))
        (i8x16.eq (local.get $text) (local.get $es)))))
      (i32.store16 (i32.add (local.get $out) (i32.shr_u (local.get $at) (i32.const 3))) (local.get $bits))
      (local.set $count (i32.add (local.get $count) (i32.popcnt (local.get $bits))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $step (i32.or (i32.lt_u (local.get $at) (local.get $length)) (i32.and (local.get $at) (i32.const 16)))))
    (local.get $count)))
