;; Joins columns of texts into rows. Text is copied 16 bytes at a time, and what spills over is written over next.
(module
  (import "arena" "memory" (memory 1))
  (data $hex "0123456789abcdef" "uuuuuuuubtnufruuuuuuuuuuuuuuuuuu")

  (global $table (mut i32) (i32.const 0))
  (global $null (mut i32) (i32.const 0))
  (global $nullLength (mut i32) (i32.const 0))
  (global $delimiter (mut i32) (i32.const 0))

  (func $copy (param $to i32) (param $from i32) (param $length i32) (result i32)
    (local $done i32)
    (loop $step
      (v128.store (i32.add (local.get $to) (local.get $done)) (v128.load (i32.add (local.get $from) (local.get $done))))
      (br_if $step (i32.lt_u (local.tee $done (i32.add (local.get $done) (i32.const 16))) (local.get $length))))
    (i32.add (local.get $to) (local.get $length)))

  ;; A JSON string.
  (func $escape (param $to i32) (param $from i32) (param $end i32) (result i32)
    (local $text v128) (local $run i32) (local $byte i32) (local $letter i32)
    (i32.store8 (local.get $to) (i32.const 0x22))
    (local.set $to (i32.add (local.get $to) (i32.const 1)))
    (block $done
      (loop $step
        (v128.store (local.get $to) (local.tee $text (v128.load (local.get $from))))
        (local.set $run (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
          (i8x16.lt_u (local.get $text) (i8x16.splat (i32.const 0x20)))
          (v128.or
            (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x22)))
            (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x5c)))))))))
        (br_if $done (i32.ge_u (i32.add (local.get $from) (local.get $run)) (local.get $end)))
        (local.set $from (i32.add (local.get $from) (local.get $run)))
        (local.set $to (i32.add (local.get $to) (local.get $run)))
        (br_if $step (i32.eq (local.get $run) (i32.const 16)))
        (local.set $letter (local.tee $byte (i32.load8_u (local.get $from))))
        (if (i32.lt_u (local.get $byte) (i32.const 0x20))
          (then (local.set $letter (i32.load8_u offset=16 (i32.add (global.get $table) (local.get $byte))))))
        (i32.store (local.get $to) (i32.or (i32.const 0x3030005c) (i32.shl (local.get $letter) (i32.const 8))))
        (if (i32.eq (local.get $letter) (i32.const 0x75))
          (then
            (i32.store8 offset=4 (local.get $to) (i32.add (i32.const 0x30) (i32.shr_u (local.get $byte) (i32.const 4))))
            (i32.store8 offset=5 (local.get $to)
              (i32.load8_u (i32.add (global.get $table) (i32.and (local.get $byte) (i32.const 15)))))
            (local.set $to (i32.add (local.get $to) (i32.const 4)))))
        (local.set $to (i32.add (local.get $to) (i32.const 2)))
        (local.set $from (i32.add (local.get $from) (i32.const 1)))
        (br $step)))
    (i32.store8 (local.tee $to (i32.add (local.get $to) (i32.sub (local.get $end) (local.get $from)))) (i32.const 0x22))
    (i32.add (local.get $to) (i32.const 1)))

  ;; Whether the character at $at is white space to JavaScript.
  (func $isSpace (param $at i32) (result i32)
    (local $code i32)
    (if (i32.lt_u (local.tee $code (i32.load8_u (local.get $at))) (i32.const 0x80))
      (then (return (i32.or
        (i32.eq (local.get $code) (i32.const 0x20))
        (i32.lt_u (i32.sub (local.get $code) (i32.const 9)) (i32.const 5))))))
    (if (i32.ne (i32.shr_u (local.get $code) (i32.const 4)) (i32.const 0xe))
      (then (return (i32.eq (i32.load16_u (local.get $at)) (i32.const 0xa0c2)))))
    (local.set $code (i32.or
      (i32.shl (i32.and (local.get $code) (i32.const 15)) (i32.const 12))
      (i32.or
        (i32.shl (i32.and (i32.load8_u offset=1 (local.get $at)) (i32.const 63)) (i32.const 6))
        (i32.and (i32.load8_u offset=2 (local.get $at)) (i32.const 63)))))
    (i32.or
      (i32.lt_u (i32.sub (local.get $code) (i32.const 0x2000)) (i32.const 11))
      (v128.any_true (i16x8.eq
        (i16x8.splat (local.get $code))
        (v128.const i16x8 0x1680 0x2028 0x2029 0x202f 0x205f 0x3000 0xfeff 0xfeff)))))

  ;; Whether a text is empty, has white space at an end, starts with Ctrl-Z or is what stands for null.
  (func $misleads (param $from i32) (param $end i32) (result i32)
    (local $at i32)
    (if (i32.or (i32.eq (local.get $from) (local.get $end)) (i32.eq (i32.load8_u (local.get $from)) (i32.const 0x1a)))
      (then (return (i32.const 1))))
    (local.set $at (local.get $end))
    (loop $back
      (local.set $at (i32.sub (local.get $at) (i32.const 1)))
      (br_if $back (i32.eq (i32.and (i32.load8_u (local.get $at)) (i32.const 0xc0)) (i32.const 0x80))))
    (if (i32.or (call $isSpace (local.get $from)) (call $isSpace (local.get $at))) (then (return (i32.const 1))))
    (if (i32.ne (i32.sub (local.get $end) (local.get $from)) (global.get $nullLength)) (then (return (i32.const 0))))
    (local.set $at (i32.const 0))
    (loop $byte
      (if (i32.ne
            (i32.load8_u (i32.add (local.get $from) (local.get $at)))
            (i32.load8_u (i32.add (global.get $null) (local.get $at))))
        (then (return (i32.const 0))))
      (br_if $byte (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (global.get $nullLength))))
    (i32.const 1))

  ;; A CSV field, in quotes if it needs them.
  (func $quote (param $start i32) (param $first i32) (param $end i32) (result i32)
    (local $to i32) (local $from i32) (local $text v128) (local $run i32)
    (local.set $to (local.get $start))
    (local.set $from (local.get $first))
    (block $needed
      ;; Most texts start and end with printable ASCII, and are spared the call.
      (if (i32.or
            (i32.or
              (i32.le_s (i32.load8_s (local.get $from)) (i32.const 0x20))
              (i32.le_s (i32.load8_s (i32.sub (local.get $end) (i32.const 1))) (i32.const 0x20)))
            (i32.le_u (i32.sub (local.get $end) (local.get $from)) (global.get $nullLength)))
        (then (br_if $needed (call $misleads (local.get $from) (local.get $end)))))
      (loop $step
        (v128.store (local.get $to) (local.tee $text (v128.load (local.get $from))))
        (local.set $run (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
          (v128.or
            (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x0a)))
            (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x0d))))
          (v128.or
            (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x22)))
            (i8x16.eq (local.get $text) (i8x16.splat (global.get $delimiter)))))))))
        (if (i32.ge_u (local.tee $from (i32.add (local.get $from) (local.get $run))) (local.get $end))
          (then (return (i32.add (local.get $start) (i32.sub (local.get $end) (local.get $first))))))
        (local.set $to (i32.add (local.get $to) (i32.const 16)))
        (br_if $step (i32.eq (local.get $run) (i32.const 16)))))
    (i32.store8 (local.get $start) (i32.const 0x22))
    (local.set $to (i32.add (local.get $start) (i32.const 1)))
    (local.set $from (local.get $first))
    (block $done
      (loop $step
        (v128.store (local.get $to) (local.tee $text (v128.load (local.get $from))))
        (local.set $run (i32.ctz (i32.or
          (i32.const 0x10000)
          (i8x16.bitmask (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x22)))))))
        (br_if $done (i32.ge_u (i32.add (local.get $from) (local.get $run)) (local.get $end)))
        (local.set $from (i32.add (local.get $from) (local.get $run)))
        (local.set $to (i32.add (local.get $to) (local.get $run)))
        (br_if $step (i32.eq (local.get $run) (i32.const 16)))
        (i32.store16 (local.get $to) (i32.const 0x2222))
        (local.set $to (i32.add (local.get $to) (i32.const 2)))
        (local.set $from (i32.add (local.get $from) (i32.const 1)))
        (br $step)))
    (i32.store8 (local.tee $to (i32.add (local.get $to) (i32.sub (local.get $end) (local.get $from)))) (i32.const 0x22))
    (i32.add (local.get $to) (i32.const 1)))

  ;; The parts from $first to $last are six words each: the address and the length of a gap, and then the bytes, the
  ;; starts, the ends and the style of the column after it. The part at $last has only a gap. Writes where each row
  ;; ends, counted from $out, to $ends. A row of $blank bytes gets `""` before it. Returns the length of all the rows,
  ;; or -1 if they might pass $limit.
  (func (export "join")
    (param $first i32) (param $last i32) (param $rows i32) (param $out i32) (param $limit i32) (param $ends i32)
    (param $nullText i32) (param $nullSize i32) (param $separator i32) (param $blank i32) (param $scratch i32) (result i32)
    (local $row i32) (local $part i32) (local $to i32) (local $rowStart i32) (local $from i32) (local $length i32)
    (local $style i32)
    (memory.init $hex (local.get $scratch) (i32.const 0) (i32.const 48))
    (global.set $table (local.get $scratch))
    (global.set $null (local.get $nullText))
    (global.set $nullLength (local.get $nullSize))
    (global.set $delimiter (local.get $separator))
    (local.set $to (local.get $out))
    (local.set $rows (i32.shl (local.get $rows) (i32.const 2)))
    (block $done
      (loop $eachRow
        (br_if $done (i32.ge_u (local.get $row) (local.get $rows)))
        (local.set $rowStart (local.get $to))
        (local.set $part (local.get $first))
        (block $rowDone
          (loop $eachPart
            (if (i32.gt_s (local.get $to) (local.get $limit)) (then (return (i32.const -1))))
            (v128.store (local.get $to) (v128.load (i32.load (local.get $part))))
            (if (i32.gt_u (local.tee $length (i32.load offset=4 (local.get $part))) (i32.const 16))
              (then (drop (call $copy (local.get $to) (i32.load (local.get $part)) (local.get $length)))))
            (local.set $to (i32.add (local.get $to) (local.get $length)))
            (br_if $rowDone (i32.eq (local.get $part) (local.get $last)))

            (local.set $from (i32.load (i32.add (i32.load offset=12 (local.get $part)) (local.get $row))))
            (if (i32.lt_s (local.get $from) (i32.const 0))
              (then
                (local.set $from (local.get $nullText))
                (local.set $length (local.get $nullSize))
                (local.set $style (i32.const 0)))
              (else
                (local.set $length
                  (i32.sub (i32.load (i32.add (i32.load offset=16 (local.get $part)) (local.get $row))) (local.get $from)))
                (local.set $from (i32.add (local.get $from) (i32.load offset=8 (local.get $part))))
                (local.set $style (i32.load offset=20 (local.get $part)))
                ;; No byte takes more than six.
                (if (i32.gt_s (i32.add (local.get $to) (i32.mul (local.get $length) (i32.const 6))) (local.get $limit))
                  (then (return (i32.const -1))))))
            (local.set $part (i32.add (local.get $part) (i32.const 24)))
            (if (local.get $style)
              (then
                (local.set $length (i32.add (local.get $from) (local.get $length)))
                (local.set $to (if (result i32) (i32.eq (local.get $style) (i32.const 1))
                  (then (call $escape (local.get $to) (local.get $from) (local.get $length)))
                  (else (call $quote (local.get $to) (local.get $from) (local.get $length)))))
                (br $eachPart)))
            (v128.store (local.get $to) (v128.load (local.get $from)))
            (if (i32.gt_u (local.get $length) (i32.const 16))
              (then (drop (call $copy (local.get $to) (local.get $from) (local.get $length)))))
            (local.set $to (i32.add (local.get $to) (local.get $length)))
            (br $eachPart)))
        (if (i32.eq (i32.sub (local.get $to) (local.get $rowStart)) (local.get $blank))
          (then
            (memory.copy (i32.add (local.get $rowStart) (i32.const 2)) (local.get $rowStart) (local.get $blank))
            (i32.store16 (local.get $rowStart) (i32.const 0x2222))
            (local.set $to (i32.add (local.get $to) (i32.const 2)))))
        (i32.store (i32.add (local.get $ends) (local.get $row)) (i32.sub (local.get $to) (local.get $out)))
        (local.set $row (i32.add (local.get $row) (i32.const 4)))
        (br $eachRow)))
    (i32.sub (local.get $to) (local.get $out)))

  ;; Puts brackets around runs of texts. Text i lies in $items from $bounds[i] to $bounds[i + 1], and ends in a comma.
  ;; Run j has the texts from $offsets[j] to $offsets[j + 1]. Writes where each run ends, counted from $out, to $ends.
  (func (export "bracket")
    (param $items i32) (param $bounds i32) (param $offsets i32) (param $count i32) (param $open i32) (param $close i32)
    (param $out i32) (param $ends i32) (result i32)
    (local $to i32) (local $from i32) (local $length i32)
    (local.set $to (local.get $out))
    (block $done
      (loop $run
        (br_if $done (i32.eqz (local.get $count)))
        (local.set $from (i32.load (i32.add (local.get $bounds) (i32.shl (i32.load (local.get $offsets)) (i32.const 2)))))
        (local.set $offsets (i32.add (local.get $offsets) (i32.const 4)))
        (local.set $length (i32.sub
          (i32.load (i32.add (local.get $bounds) (i32.shl (i32.load (local.get $offsets)) (i32.const 2))))
          (local.get $from)))
        (i32.store8 (local.get $to) (local.get $open))
        (local.set $to (call $copy
          (i32.add (local.get $to) (i32.const 1))
          (i32.add (local.get $items) (local.get $from))
          (i32.sub (local.get $length) (i32.ne (local.get $length) (i32.const 0)))))
        (i32.store8 (local.get $to) (local.get $close))
        (local.set $to (i32.add (local.get $to) (i32.const 1)))
        (i32.store (local.get $ends) (i32.sub (local.get $to) (local.get $out)))
        (local.set $ends (i32.add (local.get $ends) (i32.const 4)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $run)))
    (i32.sub (local.get $to) (local.get $out))))
