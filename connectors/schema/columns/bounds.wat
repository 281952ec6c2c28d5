;; Both functions leave the indices of the least and the greatest value in the first two words of memory.
(module
  (memory (export "memory") 1)

  ;; For numbers of $size (4 or 8) bytes. Returns 0 if one is NaN.
  (func (export "numbers") (param $at i32) (param $count i32) (param $size i32) (param $isFloat i32) (result i32)
    (local $index i32) (local $key i64) (local $low i64) (local $high i64) (local $least i32) (local $greatest i32)
    (local $float f64)
    (local.set $low (i64.const 0x7fffffffffffffff))
    (local.set $high (i64.const 0x8000000000000000))
    (loop $values
      (local.set $key (select (i64.load (local.get $at)) (i64.load32_s (local.get $at)) (i32.eq (local.get $size) (i32.const 8))))
      (if (local.get $isFloat)
        (then
          (local.set $float (select (f64.load (local.get $at)) (f64.promote_f32 (f32.load (local.get $at)))
            (i32.eq (local.get $size) (i32.const 8))))
          (if (f64.ne (local.get $float) (local.get $float)) (then (return (i32.const 0))))
          ;; A float's bits are in its order once those of a negative one are turned round.
          (local.set $key (i64.xor (local.get $key) (i64.shr_u (i64.shr_s (local.get $key) (i64.const 63)) (i64.const 1))))))
      (if (i64.lt_s (local.get $key) (local.get $low))
        (then (local.set $low (local.get $key)) (local.set $least (local.get $index))))
      (if (i64.gt_s (local.get $key) (local.get $high))
        (then (local.set $high (local.get $key)) (local.set $greatest (local.get $index))))
      (local.set $at (i32.add (local.get $at) (local.get $size)))
      (br_if $values (i32.lt_u (local.tee $index (i32.add (local.get $index) (i32.const 1))) (local.get $count))))
    (i32.store (i32.const 0) (local.get $least))
    (i32.store (i32.const 4) (local.get $greatest))
    (i32.const 1))

  ;; For byte strings, each at $base plus its offset. Nearly all are settled by a number made of their first 8 bytes.
  (func (export "strings") (param $offsets i32) (param $count i32) (param $base i32)
    (local $index i32) (local $at i32) (local $length i32) (local $key i64) (local $low i64) (local $high i64)
    (local $least i32) (local $greatest i32) (local $entry i32)
    (local.set $low (i64.const -1))
    (local.set $entry (local.tee $least (local.tee $greatest (local.get $offsets))))
    (loop $values
      (local.set $at (i32.load (local.get $entry)))
      (local.set $length (i32.sub (i32.load offset=4 (local.get $entry)) (local.get $at)))
      (local.set $key (i64x2.extract_lane 0 (i8x16.swizzle
        (v128.load (i32.add (local.get $base) (local.get $at)))
        (v128.const i8x16 7 6 5 4 3 2 1 0 0 0 0 0 0 0 0 0))))
      (local.set $key (select (local.get $key)
        (i64.and (local.get $key)
          (i64.xor (i64.shr_u (i64.const -1) (i64.extend_i32_u (i32.shl (local.get $length) (i32.const 3)))) (i64.const -1)))
        (i32.ge_u (local.get $length) (i32.const 8))))
      (if (i64.le_u (local.get $key) (local.get $low))
        (then
          (local.set $low (local.get $key))
          (if (call $precedes (local.get $entry) (local.get $least) (local.get $base)) (then (local.set $least (local.get $entry))))))
      (if (i64.ge_u (local.get $key) (local.get $high))
        (then
          (local.set $high (local.get $key))
          (if (call $precedes (local.get $greatest) (local.get $entry) (local.get $base))
            (then (local.set $greatest (local.get $entry))))))
      (local.set $entry (i32.add (local.get $entry) (i32.const 4)))
      (br_if $values (i32.lt_u (local.tee $index (i32.add (local.get $index) (i32.const 1))) (local.get $count))))
    (i32.store (i32.const 0) (i32.shr_u (i32.sub (local.get $least) (local.get $offsets)) (i32.const 2)))
    (i32.store (i32.const 4) (i32.shr_u (i32.sub (local.get $greatest) (local.get $offsets)) (i32.const 2))))

  ;; Whether the string whose offset is at $a comes before that whose offset is at $b.
  (func $precedes (param $a i32) (param $b i32) (param $base i32) (result i32)
    (local $aLength i32) (local $bLength i32) (local $length i32) (local $same i32) (local $step i32)
    (local.set $aLength (i32.sub (i32.load offset=4 (local.get $a)) (i32.load (local.get $a))))
    (local.set $bLength (i32.sub (i32.load offset=4 (local.get $b)) (i32.load (local.get $b))))
    (local.set $length (select (local.get $aLength) (local.get $bLength) (i32.lt_u (local.get $aLength) (local.get $bLength))))
    (local.set $a (i32.add (local.get $base) (i32.load (local.get $a))))
    (local.set $b (i32.add (local.get $base) (i32.load (local.get $b))))
    (loop $blocks
      (local.set $step (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (i8x16.ne
        (v128.load (i32.add (local.get $a) (local.get $same)))
        (v128.load (i32.add (local.get $b) (local.get $same))))))))
      (local.set $same (i32.add (local.get $same) (local.get $step)))
      (if (i32.ge_u (local.get $same) (local.get $length)) (then (return (i32.lt_u (local.get $aLength) (local.get $bLength)))))
      (br_if $blocks (i32.eq (local.get $step) (i32.const 16))))
    (i32.lt_u
      (i32.load8_u (i32.add (local.get $a) (local.get $same)))
      (i32.load8_u (i32.add (local.get $b) (local.get $same))))))
