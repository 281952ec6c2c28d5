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

  ;; Sets a bit from $out for each byte from $at up to $end that is at least $least, and returns how many those are.
  (func (export "atLeast") (param $at i32) (param $end i32) (param $least i32) (param $out i32) (result i32)
    (local $bits i32) (local $count i32)
    (v128.store (local.get $end) (v128.const i64x2 0 0))
    (loop $blocks
      (local.set $bits (i8x16.bitmask (i8x16.ge_u (v128.load (local.get $at)) (i8x16.splat (local.get $least)))))
      (i32.store16 (local.get $out) (local.get $bits))
      (local.set $count (i32.add (local.get $count) (i32.popcnt (local.get $bits))))
      (local.set $out (i32.add (local.get $out) (i32.const 2)))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $blocks (i32.lt_u (local.get $at) (local.get $end))))
    (local.get $count))

  ;; The reverse of `unpack`, for numbers of at most 24 bits. Returns where the output ends.
  (func (export "pack") (param $at i32) (param $end i32) (param $size i32) (param $width i32) (param $out i32) (result i32)
    (local $mask i32) (local $value i32) (local $next i32) (local $header i32) (local $pending i64) (local $bits i32)
    (local $stop i32)
    (local.set $mask (select (i32.const 0xff) (i32.const -1) (i32.eq (local.get $size) (i32.const 1))))
    ;; The last group is padded with zeros.
    (v128.store (local.get $end) (v128.const i64x2 0 0))
    (v128.store offset=16 (local.get $end) (v128.const i64x2 0 0))
    (loop $groups
      (if (i32.ge_u (local.get $at) (local.get $end)) (then (return (local.get $out))))
      (local.set $value (i32.and (i32.load (local.get $at)) (local.get $mask)))
      (local.set $next (local.get $at))
      (loop $run
        (local.set $next (i32.add (local.get $next) (local.get $size)))
        (br_if $run (i32.and (i32.lt_u (local.get $next) (local.get $end))
          (i32.eq (i32.and (i32.load (local.get $next)) (local.get $mask)) (local.get $value)))))
      (local.set $bits (i32.div_u (i32.sub (local.get $next) (local.get $at)) (local.get $size)))

      ;; A run costs a header for itself and another for what follows, so it has to replace some bytes.
      (if (i32.ge_u (i32.mul (local.get $bits) (local.get $width))
            (select (i32.shl (local.get $width) (i32.const 3)) (i32.const 24) (i32.gt_u (local.get $width) (i32.const 3))))
        (then
          (local.set $bits (i32.shl (local.get $bits) (i32.const 1)))
          (loop $varint
            (i32.store8 (local.get $out)
              (i32.or (local.get $bits) (select (i32.const 128) (i32.const 0) (i32.gt_u (local.get $bits) (i32.const 127)))))
            (local.set $out (i32.add (local.get $out) (i32.const 1)))
            (br_if $varint (local.tee $bits (i32.shr_u (local.get $bits) (i32.const 7)))))
          (i32.store (local.get $out) (local.get $value))
          (local.set $out (i32.add (local.get $out) (i32.shr_u (i32.add (local.get $width) (i32.const 7)) (i32.const 3))))
          (local.set $at (local.get $next))
          (local.set $header (i32.const 0))
          (br $groups)))

      ;; A header of one byte counts up to 63 groups.
      (if (i32.or (i32.eqz (local.get $header)) (i32.eq (i32.load8_u (local.get $header)) (i32.const 127)))
        (then
          (local.set $header (local.get $out))
          (i32.store8 (local.get $header) (i32.const 1))
          (local.set $out (i32.add (local.get $out) (i32.const 1)))))
      (i32.store8 (local.get $header) (i32.add (i32.load8_u (local.get $header)) (i32.const 2)))
      (local.set $stop (i32.add (local.get $at) (i32.shl (local.get $size) (i32.const 3))))
      (local.set $pending (i64.const 0))
      (local.set $bits (i32.const 0))
      (loop $values
        (local.set $pending (i64.or (local.get $pending) (i64.shl
          (i64.extend_i32_u (i32.and (i32.load (local.get $at)) (local.get $mask)))
          (i64.extend_i32_u (local.get $bits)))))
        (local.set $bits (i32.add (local.get $bits) (local.get $width)))
        (i64.store (local.get $out) (local.get $pending))
        (local.set $out (i32.add (local.get $out) (i32.shr_u (local.get $bits) (i32.const 3))))
        (local.set $pending (i64.shr_u (local.get $pending) (i64.extend_i32_u (i32.and (local.get $bits) (i32.const -8)))))
        (local.set $bits (i32.and (local.get $bits) (i32.const 7)))
        (local.set $at (i32.add (local.get $at) (local.get $size)))
        (br_if $values (i32.lt_u (local.get $at) (local.get $stop))))
      (br $groups))
    (unreachable))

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
