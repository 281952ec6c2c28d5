;; Reads columns of texts. Text i lies in $bytes from $starts[i] to $ends[i], and a negative start is a null. A kernel
;; for values writes the rows that it leaves to its caller to $left, and returns how many they are.
(module
  (import "arena" "memory" (memory 1))

  ;; Writes a bit for each text that is not null, and returns how many are.
  (func (export "validity") (param $starts i32) (param $count i32) (param $out i32) (result i32)
    (local $nulls i32) (local $bits i32)
    (loop $eight
      (local.set $bits (i32.or
        (i32x4.bitmask (v128.load (local.get $starts)))
        (i32.shl (i32x4.bitmask (v128.load offset=16 (local.get $starts))) (i32.const 4))))
      (if (i32.lt_s (local.get $count) (i32.const 8))
        (then (local.set $bits (i32.and (local.get $bits) (i32.sub (i32.shl (i32.const 1) (local.get $count)) (i32.const 1))))))
      (i32.store8 (local.get $out) (i32.xor (local.get $bits) (i32.const 0xff)))
      (local.set $nulls (i32.add (local.get $nulls) (i32.popcnt (local.get $bits))))
      (local.set $out (i32.add (local.get $out) (i32.const 1)))
      (local.set $starts (i32.add (local.get $starts) (i32.const 32)))
      (br_if $eight (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 8))) (i32.const 0))))
    (local.get $nulls))

  ;; How many of the eight starts at $at are nulls, before the first that is not.
  (func $nulls (param $at i32) (result i32)
    (i32.ctz (i32.xor (i32.const -1) (i32.or
      (i32x4.bitmask (v128.load (local.get $at)))
      (i32.shl (i32x4.bitmask (v128.load offset=16 (local.get $at))) (i32.const 4))))))

  ;; Puts the texts one after another, with Arrow's offsets. Returns their length, or -1 if they would pass $limit.
  (func (export "strings")
    (param $bytes i32) (param $starts i32) (param $ends i32) (param $count i32) (param $offsets i32) (param $out i32)
    (param $limit i32) (result i32)
    (local $row i32) (local $from i32) (local $to i32) (local $end i32)
    (i32.store (local.get $offsets) (i32.const 0))
    (local.set $end (local.get $out))
    (local.set $count (i32.shl (local.get $count) (i32.const 2)))
    (loop $each
      (if (i32.ge_s (local.tee $from (i32.load (i32.add (local.get $starts) (local.get $row)))) (i32.const 0))
        (then
          (local.set $to (local.get $end))
          (local.set $end
            (i32.add (local.get $end) (i32.sub (i32.load (i32.add (local.get $ends) (local.get $row))) (local.get $from))))
          (if (i32.gt_u (local.get $end) (local.get $limit)) (then (return (i32.const -1))))
          (local.set $from (i32.add (local.get $from) (local.get $bytes)))
          (loop $step
            (v128.store (local.get $to) (v128.load (local.get $from)))
            (v128.store offset=16 (local.get $to) (v128.load offset=16 (local.get $from)))
            (local.set $from (i32.add (local.get $from) (i32.const 32)))
            (br_if $step (i32.lt_u (local.tee $to (i32.add (local.get $to) (i32.const 32))) (local.get $end)))))
        (else
          (local.set $to (i32.add (local.get $offsets) (local.get $row)))
          (v128.store offset=4 (local.get $to) (i32x4.splat (i32.sub (local.get $end) (local.get $out))))
          (v128.store offset=20 (local.get $to) (i32x4.splat (i32.sub (local.get $end) (local.get $out))))
          (local.set $row (i32.add (local.get $row)
            (i32.shl (i32.sub (call $nulls (i32.add (local.get $starts) (local.get $row))) (i32.const 1)) (i32.const 2))))))
      (local.set $row (i32.add (local.get $row) (i32.const 4)))
      (i32.store (i32.add (local.get $offsets) (local.get $row)) (i32.sub (local.get $end) (local.get $out)))
      (br_if $each (i32.lt_u (local.get $row) (local.get $count))))
    (i32.sub (local.get $end) (local.get $out)))

  ;; `true` and `false`, and with $capitals also `True`, `TRUE`, `False` and `FALSE`, into bits that are 0 to begin with.
  (func (export "booleans")
    (param $bytes i32) (param $starts i32) (param $ends i32) (param $count i32) (param $out i32) (param $left i32)
    (param $capitals i32) (result i32)
    (local $row i32) (local $from i32) (local $length i32) (local $word i64) (local $isTrue i32) (local $at i32) (local $found i32)
    (loop $each
      (local.set $at (i32.shl (local.get $row) (i32.const 2)))
      (if (i32.ge_s (local.tee $from (i32.load (i32.add (local.get $starts) (local.get $at)))) (i32.const 0))
        (then
          (local.set $length (i32.sub (i32.load (i32.add (local.get $ends) (local.get $at))) (local.get $from)))
          (local.set $word (i64.load (i32.add (local.get $bytes) (local.get $from))))
          (if (local.get $capitals)
            (then (local.set $word (i64.or (local.get $word) (select (i64.const 0x2020202020) (i64.const 0x20) (i32.or
              (i32.eq (i32.wrap_i64 (local.get $word)) (i32.const 0x45555254))
              (i64.eq (i64.shl (local.get $word) (i64.const 24)) (i64.const 0x45534c4146000000))))))))
          (local.set $isTrue (i32.and
            (i32.eq (local.get $length) (i32.const 4)) (i32.eq (i32.wrap_i64 (local.get $word)) (i32.const 0x65757274))))
          (local.set $at (i32.add (local.get $out) (i32.shr_u (local.get $row) (i32.const 3))))
          (i32.store8 (local.get $at)
            (i32.or (i32.load8_u (local.get $at)) (i32.shl (local.get $isTrue) (i32.and (local.get $row) (i32.const 7)))))
          (i32.store (i32.add (local.get $left) (i32.shl (local.get $found) (i32.const 2))) (local.get $row))
          (local.set $found (i32.add (local.get $found) (i32.eqz (i32.or (local.get $isTrue) (i32.and
            (i32.eq (local.get $length) (i32.const 5))
            (i64.eq (i64.shl (local.get $word) (i64.const 24)) (i64.const 0x65736c6166000000)))))))))
      (br_if $each (i32.lt_u (local.tee $row (i32.add (local.get $row) (i32.const 1))) (local.get $count))))
    (local.get $found))

  ;; Numbers of up to 19 digits as JSON spells them, with no exponent, into eight bytes each, which are 0 to begin with.
  ;; With a $scale of -1 they become doubles, if one division rounds them rightly. Otherwise they become integers with
  ;; $scale digits after the point, if they have no more than that and are then under 2^$bits and 10^$precision.
  (func (export "numbers")
    (param $bytes i32) (param $starts i32) (param $ends i32) (param $count i32) (param $out i32) (param $left i32)
    (param $scale i32) (param $bits i32) (param $precision i32) (result i32)
    (local $row i32) (local $at i32) (local $first i32) (local $end i32) (local $point i32) (local $found i32)
    (local $digit i32) (local $isNegative i32) (local $places i32) (local $value i64) (local $bound i64) (local $double f64)
    (local.set $bound (i64.trunc_sat_f64_u (f64.min
      (f64.load (i32.shl (local.get $precision) (i32.const 3)))
      (f64.convert_i64_u (i64.shl (i64.const 1) (i64.extend_i32_u (local.get $bits)))))))
    (loop $each
      (local.set $value (i64.const 0))
      (block $read
        (if (i32.lt_s (i32.load (local.tee $at (i32.add (local.get $starts) (i32.shl (local.get $row) (i32.const 2))))) (i32.const 0))
          (then
            ;; Passes over up to eight nulls at once.
            (local.set $row (i32.add (local.get $row) (i32.sub (call $nulls (local.get $at)) (i32.const 1))))
            (br $read)))
        (local.set $at (i32.shl (local.get $row) (i32.const 2)))
        (local.set $end (i32.add (local.get $bytes) (i32.load (i32.add (local.get $ends) (local.get $at)))))
        (local.set $at (i32.load (i32.add (local.get $starts) (local.get $at))))
        (block $refused
          (local.set $at (i32.add (local.get $at) (local.get $bytes)))
          (local.set $isNegative (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2d)))
          (local.set $first (local.tee $at (i32.add (local.get $at) (local.get $isNegative))))
          (br_if $refused (i32.gt_u (i32.sub (i32.sub (local.get $end) (local.get $at)) (i32.const 1)) (i32.const 18)))
          (local.set $point (local.get $end))
          (loop $byte
            (if (i32.le_u (local.tee $digit (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30))) (i32.const 9))
              (then (local.set $value (i64.add (i64.mul (local.get $value) (i64.const 10)) (i64.extend_i32_u (local.get $digit)))))
              (else
                (br_if $refused (i32.or (i32.ne (local.get $digit) (i32.const -2)) (i32.ne (local.get $point) (local.get $end))))
                (local.set $point (local.get $at))))
            (br_if $byte (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (local.get $end))))
          (local.set $places (i32.sub (local.get $end) (local.get $point)))
          ;; A point needs a digit on each side, and only a lone digit may be a leading zero.
          (br_if $refused (i32.or (i32.eq (local.get $point) (local.get $first)) (i32.eq (local.get $places) (i32.const 1))))
          (br_if $refused (i32.and
            (i32.eq (i32.load8_u (local.get $first)) (i32.const 0x30))
            (i32.gt_u (i32.sub (local.get $point) (local.get $first)) (i32.const 1))))
          (local.set $places (i32.sub (local.get $places) (i32.ne (local.get $places) (i32.const 0))))
          (if (i32.lt_s (local.get $scale) (i32.const 0))
            (then
              (br_if $refused (i64.ge_u (local.get $value) (i64.const 1000000000000000)))
              (local.set $double
                (f64.div (f64.convert_i64_s (local.get $value)) (f64.load (i32.shl (local.get $places) (i32.const 3)))))
              (local.set $value (i64.or
                (i64.reinterpret_f64 (local.get $double)) (i64.shl (i64.extend_i32_u (local.get $isNegative)) (i64.const 63))))
              (br $read)))
          (br_if $refused (i32.gt_u (local.get $places) (local.get $scale)))
          (if (i32.lt_u (local.get $places) (local.get $scale))
            (then
              (br_if $refused (i32.gt_u (i32.add (i32.sub (local.get $point) (local.get $first)) (local.get $scale)) (i32.const 19)))
              (local.set $value (i64.mul (local.get $value) (i64.trunc_sat_f64_u
                (f64.load (i32.shl (i32.sub (local.get $scale) (local.get $places)) (i32.const 3))))))))
          (br_if $refused (i64.ge_u (local.get $value) (local.get $bound)))
          (local.set $value (select (i64.sub (i64.const 0) (local.get $value)) (local.get $value) (local.get $isNegative)))
          (br $read))
        (i32.store (i32.add (local.get $left) (i32.shl (local.get $found) (i32.const 2))) (local.get $row))
        (local.set $found (i32.add (local.get $found) (i32.const 1))))
      (i64.store (i32.add (local.get $out) (i32.shl (local.get $row) (i32.const 3))) (local.get $value))
      (br_if $each (i32.lt_u (local.tee $row (i32.add (local.get $row) (i32.const 1))) (local.get $count))))
    (local.get $found)))
