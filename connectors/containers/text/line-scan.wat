;; Finds the line ends of a run, and the lines that are not ASCII, in one pass of 64 bytes a step.
(module
  (memory (export "memory") 1)

  ;; The text is at 0, with 64 zeros after it. Writes a word to $out for each line that ends in LF, CR or CRLF:
  ;; where its terminator starts, times 4, plus 2 for a CRLF, plus 1 if the line has a byte of 128 or more.
  ;; Returns the number of lines.
  (func (export "scan") (param $length i32) (param $out i32) (result i32)
    (local $at i32) (local $to i32) (local $end i32) (local $isWide i32) (local $pairedLf i32)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128) (local $lf v128) (local $cr v128)
    (local $ends i64) (local $high i64) (local $before i64)
    (local.set $to (local.get $out))
    (local.set $pairedLf (i32.const -1))
    (local.set $lf (i8x16.splat (i32.const 10)))
    (local.set $cr (i8x16.splat (i32.const 13)))
    (loop $step
      (local.set $a (v128.load (local.get $at)))
      (local.set $b (v128.load offset=16 (local.get $at)))
      (local.set $c (v128.load offset=32 (local.get $at)))
      (local.set $d (v128.load offset=48 (local.get $at)))
      (local.set $ends (i64.or
        (i64.extend_i32_u (i32.or
          (i8x16.bitmask (v128.or (i8x16.eq (local.get $a) (local.get $lf)) (i8x16.eq (local.get $a) (local.get $cr))))
          (i32.shl
            (i8x16.bitmask (v128.or (i8x16.eq (local.get $b) (local.get $lf)) (i8x16.eq (local.get $b) (local.get $cr))))
            (i32.const 16))))
        (i64.shl
          (i64.extend_i32_u (i32.or
            (i8x16.bitmask (v128.or (i8x16.eq (local.get $c) (local.get $lf)) (i8x16.eq (local.get $c) (local.get $cr))))
            (i32.shl
              (i8x16.bitmask (v128.or (i8x16.eq (local.get $d) (local.get $lf)) (i8x16.eq (local.get $d) (local.get $cr))))
              (i32.const 16))))
          (i64.const 32))))

      ;; Most steps have no high byte, and are spared the mask of them.
      (if (i8x16.bitmask (v128.or (v128.or (local.get $a) (local.get $b)) (v128.or (local.get $c) (local.get $d))))
        (then (local.set $high (i64.or
          (i64.extend_i32_u
            (i32.or (i8x16.bitmask (local.get $a)) (i32.shl (i8x16.bitmask (local.get $b)) (i32.const 16))))
          (i64.shl
            (i64.extend_i32_u
              (i32.or (i8x16.bitmask (local.get $c)) (i32.shl (i8x16.bitmask (local.get $d)) (i32.const 16))))
            (i64.const 32))))))

      (block $stepped
        (loop $line
          (br_if $stepped (i64.eqz (local.get $ends)))
          (local.set $end (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $ends)))))
          (local.set $before (i64.xor (local.get $ends) (i64.sub (local.get $ends) (i64.const 1))))
          (local.set $ends (i64.and (local.get $ends) (i64.sub (local.get $ends) (i64.const 1))))
          (br_if $line (i32.eq (local.get $end) (local.get $pairedLf)))
          (local.set $isWide
            (i32.or (local.get $isWide) (i64.ne (i64.and (local.get $high) (local.get $before)) (i64.const 0))))
          (local.set $high (i64.and (local.get $high) (i64.xor (local.get $before) (i64.const -1))))
          (if (i32.eq (i32.load16_u (local.get $end)) (i32.const 0x0a0d))
            (then
              (local.set $pairedLf (i32.add (local.get $end) (i32.const 1)))
              (local.set $isWide (i32.or (local.get $isWide) (i32.const 2)))))
          (i32.store (local.get $to) (i32.or (i32.shl (local.get $end) (i32.const 2)) (local.get $isWide)))
          (local.set $to (i32.add (local.get $to) (i32.const 4)))
          (local.set $isWide (i32.const 0))
          (br $line)))

      (local.set $isWide (i32.or (local.get $isWide) (i64.ne (local.get $high) (i64.const 0))))
      (local.set $high (i64.const 0))
      (br_if $step (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $length))))
    (i32.shr_u (i32.sub (local.get $to) (local.get $out)) (i32.const 2))))
