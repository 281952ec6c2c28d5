;; The loops over every value of a page. They read and write up to 32 bytes past the ends that they are given.
(module
  (memory (export "memory") 1)

  ;; Decodes $count numbers of $width bits from the mixture of runs and bit packing, into $size (1 or 4) bytes each.
  ;; Returns the greatest, or -1 if the input is cut short.
  (func (export "unpack")
    (param $at i32) (param $end i32) (param $width i32) (param $out i32) (param $size i32) (param $count i32) (result i32)
    (local $header i64) (local $shift i64) (local $run i32) (local $mask i64) (local $value i32) (local $most i32)
    (local $stop i32) (local $bit i32) (local $from i32) (local $isPacked i32) (local $repeated v128)
    (local.set $mask (i64.sub (i64.shl (i64.const 1) (i64.extend_i32_u (local.get $width))) (i64.const 1)))
    (block $short
      (loop $runs
        (if (i32.eqz (local.get $count)) (then (return (local.get $most))))
        (local.set $header (i64.const 0))
        (local.set $shift (i64.const 0))
        (loop $varint
          (br_if $short (i32.or (i32.ge_u (local.get $at) (local.get $end)) (i64.gt_u (local.get $shift) (i64.const 49))))
          (local.set $value (i32.load8_u (local.get $at)))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (local.set $header (i64.or (local.get $header)
            (i64.shl (i64.extend_i32_u (i32.and (local.get $value) (i32.const 127))) (local.get $shift))))
          (local.set $shift (i64.add (local.get $shift) (i64.const 7)))
          (br_if $varint (i32.ge_u (local.get $value) (i32.const 128))))

        ;; Packed numbers come in groups of eight. Writers pad the last group, or leave the padding out.
        (local.set $isPacked (i32.and (i32.wrap_i64 (local.get $header)) (i32.const 1)))
        (local.set $header
          (i64.shl (i64.shr_u (local.get $header) (i64.const 1)) (select (i64.const 3) (i64.const 0) (local.get $isPacked))))
        (local.set $run (select (i32.wrap_i64 (local.get $header)) (local.get $count)
          (i64.lt_u (local.get $header) (i64.extend_i32_u (local.get $count)))))
        (local.set $header (i64.shr_u
          (i64.add (i64.const 7) (i64.mul
            (i64.extend_i32_u (select (local.get $run) (i32.const 1) (local.get $isPacked)))
            (i64.extend_i32_u (local.get $width))))
          (i64.const 3)))
        (br_if $short (i64.gt_u (local.get $header) (i64.extend_i32_u (i32.sub (local.get $end) (local.get $at)))))
        (local.set $from (local.get $at))
        (local.set $at (i32.add (local.get $at) (i32.wrap_i64 (local.get $header))))
        (br_if $runs (i32.eqz (local.get $run)))
        (local.set $count (i32.sub (local.get $count) (local.get $run)))
        (local.set $stop (i32.add (local.get $out) (i32.mul (local.get $run) (local.get $size))))

        (if (local.get $isPacked)
          (then
            (local.set $bit (i32.const 0))
            (loop $packed
              (local.set $value (i32.wrap_i64 (i64.and (local.get $mask)
                (i64.shr_u (i64.load (local.get $from)) (i64.extend_i32_u (local.get $bit))))))
              (i32.store (local.get $out) (local.get $value))
              (local.set $most (select (local.get $value) (local.get $most) (i32.gt_u (local.get $value) (local.get $most))))
              (local.set $bit (i32.add (local.get $bit) (local.get $width)))
              (local.set $from (i32.add (local.get $from) (i32.shr_u (local.get $bit) (i32.const 3))))
              (local.set $bit (i32.and (local.get $bit) (i32.const 7)))
              (local.set $out (i32.add (local.get $out) (local.get $size)))
              (br_if $packed (i32.lt_u (local.get $out) (local.get $stop)))))
          (else
            (local.set $value (i32.wrap_i64 (i64.and (local.get $mask) (i64.load (local.get $from)))))
            (local.set $most (select (local.get $value) (local.get $most) (i32.gt_u (local.get $value) (local.get $most))))
            (local.set $repeated
              (select (i8x16.splat (local.get $value)) (i32x4.splat (local.get $value)) (i32.eq (local.get $size) (i32.const 1))))
            (loop $fill
              (v128.store (local.get $out) (local.get $repeated))
              (local.set $out (i32.add (local.get $out) (i32.const 16)))
              (br_if $fill (i32.lt_u (local.get $out) (local.get $stop))))
            (local.set $out (local.get $stop))))
        (br $runs)))
    (i32.const -1))

  ;; Takes apart byte arrays that each follow their length, into offsets (from $offsets up to $last) and their bytes
  ;; (from $data). Returns 0 if the input is cut short.
  (func (export "split") (param $at i32) (param $end i32) (param $offsets i32) (param $last i32) (param $data i32) (result i32)
    (local $out i32) (local $length i32)
    (local.set $out (local.get $data))
    (block $short
      (loop $values
        (i32.store (local.get $offsets) (i32.sub (local.get $out) (local.get $data)))
        (if (i32.eq (local.get $offsets) (local.get $last)) (then (return (i32.const 1))))
        (local.set $length (i32.load (local.get $at)))
        (local.set $at (i32.add (local.get $at) (i32.const 4)))
        (br_if $short (i32.gt_u (local.get $at) (local.get $end)))
        (br_if $short (i32.gt_u (local.get $length) (i32.sub (local.get $end) (local.get $at))))
        (v128.store (local.get $out) (v128.load (local.get $at)))
        (v128.store offset=16 (local.get $out) (v128.load offset=16 (local.get $at)))
        (if (i32.gt_u (local.get $length) (i32.const 32))
          (then (call $copyLong (local.get $out) (local.get $at) (local.get $length))))
        (local.set $at (i32.add (local.get $at) (local.get $length)))
        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (local.set $offsets (i32.add (local.get $offsets) (i32.const 4)))
        (br $values)))
    (i32.const 0))

  ;; The reverse. The first value's bytes are at $at.
  (func (export "join") (param $offsets i32) (param $last i32) (param $at i32) (param $out i32)
    (local $length i32)
    (loop $values
      (if (i32.eq (local.get $offsets) (local.get $last)) (then (return)))
      (local.set $length (i32.sub (i32.load offset=4 (local.get $offsets)) (i32.load (local.get $offsets))))
      (i32.store (local.get $out) (local.get $length))
      (local.set $out (i32.add (local.get $out) (i32.const 4)))
      (v128.store (local.get $out) (v128.load (local.get $at)))
      (v128.store offset=16 (local.get $out) (v128.load offset=16 (local.get $at)))
      (if (i32.gt_u (local.get $length) (i32.const 32))
        (then (call $copyLong (local.get $out) (local.get $at) (local.get $length))))
      (local.set $at (i32.add (local.get $at) (local.get $length)))
      (local.set $out (i32.add (local.get $out) (local.get $length)))
      (local.set $offsets (i32.add (local.get $offsets) (i32.const 4)))
      (br $values)))

  ;; memory.copy calls out of WebAssembly, which costs more than this loop unless the value is very long.
  (func $copyLong (param $out i32) (param $at i32) (param $length i32)
    (local $done i32)
    (loop $blocks
      (v128.store (i32.add (local.get $out) (local.get $done)) (v128.load (i32.add (local.get $at) (local.get $done))))
      (local.set $done (i32.add (local.get $done) (i32.const 16)))
      (br_if $blocks (i32.lt_u (local.get $done) (local.get $length))))))
