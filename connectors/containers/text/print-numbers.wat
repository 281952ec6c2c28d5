;; Prints columns of numbers exactly as JavaScript does. Powers of ten, as doubles, are at address 0. Each kernel writes
;; the texts from $out on and where each ends, counted from $out, to $ends. It returns the length of them all.
(module
  (import "arena" "memory" (memory 1))

  ;; The eight digits of a number under 10^8, a byte each from 0 to 9, with the first in the lowest.
  (func $eight (param $value i32) (result i64)
    (local $parts i64) (local $high i64)
    (local.set $parts (i64.or
      (i64.extend_i32_u (i32.div_u (local.get $value) (i32.const 10000)))
      (i64.shl (i64.extend_i32_u (i32.rem_u (local.get $value) (i32.const 10000))) (i64.const 32))))
    ;; These products and shifts divide both halves by 100 at once, and then all four quarters by 10.
    (local.set $high
      (i64.and (i64.shr_u (i64.mul (local.get $parts) (i64.const 10486)) (i64.const 20)) (i64.const 0x7f0000007f)))
    (local.set $parts (i64.add (local.get $high)
      (i64.shl (i64.sub (local.get $parts) (i64.mul (local.get $high) (i64.const 100))) (i64.const 16))))
    (local.set $high
      (i64.and (i64.shr_u (i64.mul (local.get $parts) (i64.const 103)) (i64.const 10)) (i64.const 0x000f000f000f000f)))
    (i64.add (local.get $high)
      (i64.shl (i64.sub (local.get $parts) (i64.mul (local.get $high) (i64.const 10))) (i64.const 8))))

  ;; An unsigned number, with zeros before it if it has fewer than $width digits.
  (func $digits (param $to i32) (param $value i64) (param $width i32) (result i32)
    (local $high i64) (local $digits i64) (local $skipped i64)
    (if (i32.or (i64.ge_u (local.get $value) (i64.const 100000000)) (i32.gt_s (local.get $width) (i32.const 8)))
      (then
        (local.set $high (i64.div_u (local.get $value) (i64.const 100000000)))
        (local.set $value (i64.sub (local.get $value) (i64.mul (local.get $high) (i64.const 100000000))))
        (local.set $width (i32.sub (local.get $width) (i32.const 8)))
        (local.set $to (call $digits (local.get $to) (local.get $high)
          (select (local.get $width) (i32.const 1) (i32.gt_s (local.get $width) (i32.const 1)))))
        (local.set $width (i32.const 8))))
    (local.set $digits (call $eight (i32.wrap_i64 (local.get $value))))
    (local.set $skipped (i64.and (i64.const 56) (i64.ctz (i64.or (local.get $digits)
      (i64.shl (i64.const 1) (i64.extend_i32_u (i32.sub (i32.const 64) (i32.shl (local.get $width) (i32.const 3)))))))))
    (i64.store (local.get $to) (i64.shr_u (i64.or (local.get $digits) (i64.const 0x3030303030303030)) (local.get $skipped)))
    (i32.sub (i32.add (local.get $to) (i32.const 8)) (i32.shr_u (i32.wrap_i64 (local.get $skipped)) (i32.const 3))))

  ;; Integers of $size bytes, 4 or 8. With a $scale, that many of their digits come after a point.
  (func (export "integers")
    (param $values i32) (param $count i32) (param $out i32) (param $ends i32) (param $size i32) (param $scale i32) (result i32)
    (local $to i32) (local $value i64) (local $unit i64)
    (local.set $to (local.get $out))
    (local.set $unit (i64.trunc_sat_f64_u (f64.load (i32.shl (local.get $scale) (i32.const 3)))))
    (block $done
      (loop $each
        (br_if $done (i32.eqz (local.get $count)))
        (local.set $value (select
          (i64.load (local.get $values)) (i64.load32_s (local.get $values)) (i32.eq (local.get $size) (i32.const 8))))
        (if (i64.lt_s (local.get $value) (i64.const 0))
          (then
            (i32.store8 (local.get $to) (i32.const 0x2d))
            (local.set $to (i32.add (local.get $to) (i32.const 1)))
            (local.set $value (i64.sub (i64.const 0) (local.get $value)))))
        (if (local.get $scale)
          (then
            (local.set $to (call $digits (local.get $to) (i64.div_u (local.get $value) (local.get $unit)) (i32.const 1)))
            (i32.store8 (local.get $to) (i32.const 0x2e))
            (local.set $to (call $digits
              (i32.add (local.get $to) (i32.const 1)) (i64.rem_u (local.get $value) (local.get $unit)) (local.get $scale))))
          (else (local.set $to (call $digits (local.get $to) (local.get $value) (i32.const 1)))))
        (i32.store (local.get $ends) (i32.sub (local.get $to) (local.get $out)))
        (local.set $ends (i32.add (local.get $ends) (i32.const 4)))
        (local.set $values (i32.add (local.get $values) (local.get $size)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $each)))
    (i32.sub (local.get $to) (local.get $out)))

  ;; The upper 26 bits of a double, whose products with others like it are exact.
  (func $upper (param $value f64) (result f64)
    (local $spread f64)
    (local.set $spread (f64.mul (local.get $value) (f64.const 134217729)))
    (f64.sub (local.get $spread) (f64.sub (local.get $spread) (local.get $value))))

  ;; What rounding took from $a * $b, exactly (Dekker's product).
  (func $productError (param $a f64) (param $b f64) (result f64)
    (local $aHigh f64) (local $bHigh f64) (local $aLow f64) (local $bLow f64)
    (local.set $aLow (f64.sub (local.get $a) (local.tee $aHigh (call $upper (local.get $a)))))
    (local.set $bLow (f64.sub (local.get $b) (local.tee $bHigh (call $upper (local.get $b)))))
    (f64.sub (f64.mul (local.get $aHigh) (local.get $bHigh)) (f64.mul (local.get $a) (local.get $b)))
    (f64.add (f64.mul (local.get $aHigh) (local.get $bLow)))
    (f64.add (f64.mul (local.get $aLow) (local.get $bHigh)))
    (f64.add (f64.mul (local.get $aLow) (local.get $bLow))))

  ;; The shortest digits after the point of $size, perhaps with zeros at their end; or 0 if that is too close to call.
  ;; No two decimals of up to fifteen digits are the same double, so one that reads back is the shortest.
  (func $fraction (param $to i32) (param $size f64) (result i32)
    (local $scale i32) (local $power f64) (local $digits f64) (local $bits i64)
    (local $reach f64) (local $rest f64) (local $miss f64) (local $tail f64) (local $shift i64)
    (local.set $shift (i64.const 1))
    (local.set $scale (i32.const 6))
    (local.set $power (f64.const 1e6))
    (local.set $digits (f64.nearest (f64.mul (local.get $size) (local.get $power))))
    (if (i32.or
          (f64.ge (local.get $size) (f64.const 1e9))
          (f64.ne (f64.div (local.get $digits) (local.get $power)) (local.get $size)))
      (then
        (local.set $scale (select (i32.const 11) (i32.const -1) (f64.lt (local.get $size) (f64.const 1e3))))
        (loop $grow
          (local.set $scale (i32.add (local.get $scale) (i32.const 1)))
          (local.set $power (f64.load (i32.shl (local.get $scale) (i32.const 3))))
          (br_if $grow (f64.lt (f64.mul (local.get $size) (local.get $power)) (f64.const 1e14))))
        (local.set $digits (f64.nearest (f64.mul (local.get $size) (local.get $power))))
        (if (f64.ne (f64.div (local.get $digits) (local.get $power)) (local.get $size))
          (then
            ;; Below a power of two, doubles are closer together than above it.
            (local.set $bits (i64.reinterpret_f64 (local.get $size)))
            (if (i64.eqz (i64.shl (local.get $bits) (i64.const 12))) (then (return (i32.const 0))))
            ;; In units of the sixteenth digit: how far a decimal may be from the double, and how far $digits is.
            (local.set $reach (f64.mul (f64.mul (local.get $power) (f64.const 10)) (f64.reinterpret_i64
              (i64.shl (i64.sub (i64.shr_u (local.get $bits) (i64.const 52)) (i64.const 53)) (i64.const 52)))))
            (local.set $rest (f64.mul (f64.const 10) (f64.add
              (f64.sub (f64.mul (local.get $size) (local.get $power)) (local.get $digits))
              (call $productError (local.get $size) (local.get $power)))))
            (local.set $miss (f64.abs (f64.sub (local.get $rest) (f64.nearest (local.get $rest)))))
            (local.set $shift (i64.const 10))
            (local.set $scale (i32.add (local.get $scale) (i32.const 1)))
            (if (f64.ge (local.get $miss) (local.get $reach))
              (then
                (local.set $rest (f64.mul (local.get $rest) (f64.const 10)))
                (local.set $shift (i64.const 100))
                (local.set $scale (i32.add (local.get $scale) (i32.const 1)))))
            (local.set $tail (f64.nearest (local.get $rest)))
            (if (i32.or
                  (i32.or
                    (f64.lt (f64.abs (f64.sub (local.get $miss) (local.get $reach))) (f64.const 1e-6))
                    (f64.gt (f64.abs (f64.sub (local.get $rest) (local.get $tail))) (f64.const 0.499999)))
                  (i32.or (f64.le (local.get $digits) (f64.const 1e14)) (f64.ge (local.get $digits) (f64.const 1e15))))
              (then (return (i32.const 0))))))))
    (local.set $digits (f64.sub (local.get $digits) (f64.mul (f64.floor (local.get $size)) (local.get $power))))
    (call $digits
      (local.get $to)
      (i64.add (i64.mul (i64.trunc_sat_f64_s (local.get $digits)) (local.get $shift)) (i64.trunc_sat_f64_s (local.get $tail)))
      (local.get $scale)))

  ;; A double that is very large, very small, -0 or hard to round gets an empty text, and is left to the caller.
  (func (export "doubles") (param $values i32) (param $count i32) (param $out i32) (param $ends i32) (result i32)
    (local $to i32) (local $at i32) (local $size f64)
    (local.set $to (local.get $out))
    (block $done
      (loop $each
        (br_if $done (i32.eqz (local.get $count)))
        (local.set $size (f64.abs (f64.load (local.get $values))))
        (block $left
          (br_if $left (i32.eqz (i32.or
            (i32.and (f64.ge (local.get $size) (f64.const 1e-6)) (f64.lt (local.get $size) (f64.const 1e15)))
            (i64.eqz (i64.load (local.get $values))))))
          (i32.store8 (local.get $to) (i32.const 0x2d))
          (local.set $at (call $digits
            (i32.add (local.get $to) (i32.shr_u (i32.load offset=4 (local.get $values)) (i32.const 31)))
            (i64.trunc_sat_f64_s (local.get $size))
            (i32.const 1)))
          (if (f64.ne (f64.floor (local.get $size)) (local.get $size))
            (then
              (i32.store8 (local.get $at) (i32.const 0x2e))
              (br_if $left (i32.eqz (local.tee $at (call $fraction (i32.add (local.get $at) (i32.const 1)) (local.get $size)))))
              ;; Drops the zeros at the end, eight at a time at most.
              (loop $trim
                (local.set $at (i32.sub (local.get $at) (i32.shr_u
                  (i32.wrap_i64 (i64.clz
                    (i64.xor (i64.load (i32.sub (local.get $at) (i32.const 8))) (i64.const 0x3030303030303030))))
                  (i32.const 3))))
                (br_if $trim (i32.eq (i32.load8_u (i32.sub (local.get $at) (i32.const 1))) (i32.const 0x30))))))
          (local.set $to (local.get $at)))
        (i32.store (local.get $ends) (i32.sub (local.get $to) (local.get $out)))
        (local.set $ends (i32.add (local.get $ends) (i32.const 4)))
        (local.set $values (i32.add (local.get $values) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $each)))
    (i32.sub (local.get $to) (local.get $out))))
