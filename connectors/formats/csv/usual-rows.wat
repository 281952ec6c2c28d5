;; The tokenizer's short cut, for rows that are well formed in a dialect of single bytes. rows.ts describes the arrays.
(module
  (import "arena" "memory" (memory 1))

  ;; Cuts rows from $text, after which come an LF and spare bytes, and stops before one that is a comment, is unusual
  ;; or may go on past $length. Writes to $result: the rows, the fields, the bytes and the lines that it has taken,
  ;; and the end of the spare bytes. A $quote, $escape or $comment of 0xff is none, so that byte is unusual too.
  (func (export "cut")
    (param $text i32) (param $length i32) (param $line f64) (param $result i32)
    (param $delimiter i32) (param $quote i32) (param $escape i32) (param $comment i32)
    (param $starts i32) (param $ends i32) (param $kinds i32) (param $firsts i32) (param $widths i32)
    (param $rowStarts i32) (param $rowEnds i32) (param $lines i32) (param $flags i32)
    (local $at i32) (local $last i32) (local $field i32) (local $row i32) (local $start i32) (local $end i32)
    (local $kind i32) (local $byte i32) (local $run i32) (local $spare i32) (local $breaks i32) (local $slot i32)
    (local $bytes v128) (local $delimiters v128) (local $quotes v128) (local $escapes v128)
    (local.set $delimiters (i8x16.splat (local.get $delimiter)))
    (local.set $quotes (i8x16.splat (local.get $quote)))
    (local.set $escapes (i8x16.splat (local.get $escape)))
    (local.set $last (i32.add (local.tee $at (local.get $text)) (local.get $length)))
    (local.set $spare (i32.add (local.get $last) (i32.const 1)))
    (i32.store offset=12 (local.get $result) (i32.const 0))
    (block $stop
      (loop $eachRow
        (i32.store (local.get $result) (local.get $row))
        (i32.store offset=4 (local.get $result) (local.get $field))
        (i32.store offset=8 (local.get $result) (i32.sub (local.get $at) (local.get $text)))
        (i32.store offset=16 (local.get $result) (i32.sub (local.get $spare) (local.get $text)))
        (br_if $stop (i32.eq (i32.load8_u (local.get $at)) (local.get $comment)))
        (local.set $breaks (i32.const 0))
        (loop $eachField
          (local.set $start (local.get $at))
          (if (local.tee $kind (i32.eq (i32.load8_u (local.get $at)) (local.get $quote)))
            (then
              (br_if $stop (i32.eq (local.get $quote) (i32.const 0xff)))
              ;; The content is copied to the spare bytes, and stays there only if it turns out to have an escape.
              (local.set $start (local.tee $at (i32.add (local.get $at) (i32.const 1))))
              (local.set $end (local.get $spare))
              (loop $step
                (v128.store (local.get $end) (local.tee $bytes (v128.load (local.get $at))))
                (local.set $run (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
                  (v128.or (i8x16.eq (local.get $bytes) (local.get $quotes)) (i8x16.eq (local.get $bytes) (local.get $escapes)))
                  (v128.or
                    (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 0x0a)))
                    (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 0x0d)))))))))
                (local.set $end (i32.add (local.get $end) (local.get $run)))
                (br_if $stop (i32.ge_u (local.tee $at (i32.add (local.get $at) (local.get $run))) (local.get $last)))
                (br_if $step (i32.eq (local.get $run) (i32.const 16)))
                (local.set $byte (i32.load8_u (local.get $at)))
                (local.set $run (i32.load8_u offset=1 (local.get $at)))
                (if (i32.and (i32.eq (local.get $byte) (local.get $escape))
                      (i32.or (i32.eq (local.get $run) (local.get $quote)) (i32.eq (local.get $run) (local.get $escape))))
                  (then
                    (i32.store8 (local.get $end) (local.get $run))
                    (local.set $end (i32.add (local.get $end) (i32.const 1)))
                    (local.set $at (i32.add (local.get $at) (i32.const 2)))
                    (br $step)))
                (if (i32.ne (local.get $byte) (local.get $quote))
                  (then
                    (br_if $stop (i32.eq (local.get $byte) (local.get $escape)))
                    (local.set $breaks (i32.add (local.get $breaks)
                      (i32.or (i32.eq (local.get $byte) (i32.const 0x0a)) (i32.ne (local.get $run) (i32.const 0x0a)))))
                    (local.set $end (i32.add (local.get $end) (i32.const 1)))
                    (local.set $at (i32.add (local.get $at) (i32.const 1)))
                    (br $step))))
              (if (i32.eq (i32.sub (local.get $end) (local.get $spare)) (i32.sub (local.get $at) (local.get $start)))
                (then (local.set $end (local.get $at)))
                (else (local.set $start (local.get $spare)) (local.set $spare (local.get $end))))
              (local.set $at (i32.add (local.get $at) (i32.const 1))))
            (else
              (loop $step
                (local.set $bytes (v128.load (local.get $at)))
                (local.set $run (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
                  (i8x16.eq (local.get $bytes) (local.get $delimiters))
                  (v128.or
                    (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 0x0a)))
                    (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 0x0d)))))))))
                (local.set $end (local.tee $at (i32.add (local.get $at) (local.get $run))))
                (br_if $step (i32.eq (local.get $run) (i32.const 16))))))
          (local.set $slot (i32.shl (local.get $field) (i32.const 2)))
          (i32.store (i32.add (local.get $starts) (local.get $slot)) (i32.sub (local.get $start) (local.get $text)))
          (i32.store (i32.add (local.get $ends) (local.get $slot)) (i32.sub (local.get $end) (local.get $text)))
          (i32.store8 (i32.add (local.get $kinds) (local.get $field)) (local.get $kind))
          (local.set $field (i32.add (local.get $field) (i32.const 1)))
          (local.set $byte (i32.load8_u (local.get $at)))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br_if $eachField (i32.eq (local.get $byte) (local.get $delimiter))))
        (local.set $end (i32.sub (local.get $at) (i32.const 1)))
        (if (i32.ne (local.get $byte) (i32.const 0x0a))
          (then
            (br_if $stop (i32.ne (local.get $byte) (i32.const 0x0d)))
            (local.set $at (i32.add (local.get $at) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x0a))))))
        (br_if $stop (i32.gt_u (local.get $at) (local.get $last)))
        (local.set $slot (i32.shl (local.get $row) (i32.const 2)))
        (local.set $start (i32.load offset=4 (local.get $result)))
        (i32.store (i32.add (local.get $firsts) (local.get $slot)) (local.get $start))
        (i32.store (i32.add (local.get $widths) (local.get $slot)) (i32.sub (local.get $field) (local.get $start)))
        (i32.store (i32.add (local.get $rowStarts) (local.get $slot)) (i32.load offset=8 (local.get $result)))
        (i32.store (i32.add (local.get $rowEnds) (local.get $slot)) (i32.sub (local.get $end) (local.get $text)))
        (f64.store (i32.add (local.get $lines) (i32.shl (local.get $slot) (i32.const 1)))
          (f64.add (local.get $line) (f64.convert_i32_s (i32.load offset=12 (local.get $result)))))
        ;; 32 is MULTI_LINE.
        (i32.store8 (i32.add (local.get $flags) (local.get $row)) (select (i32.const 32) (i32.const 0) (local.get $breaks)))
        (i32.store offset=12 (local.get $result)
          (i32.add (i32.load offset=12 (local.get $result)) (i32.add (local.get $breaks) (i32.const 1))))
        (local.set $row (i32.add (local.get $row) (i32.const 1)))
        (br $eachRow))))

  ;; What `Rows.columns` does: $count starts and then $count ends for each of $columns, from $out on.
  (func (export "transpose")
    (param $starts i32) (param $ends i32) (param $kinds i32) (param $firsts i32) (param $widths i32) (param $count i32)
    (param $emptyIsNull i32) (param $columns i32) (param $out i32)
    (local $row i32) (local $column i32) (local $field i32) (local $width i32) (local $at i32) (local $start i32)
    (local $end i32) (local $kind i32)
    (local.set $count (i32.shl (local.get $count) (i32.const 2)))
    (loop $eachRow
      (local.set $field (i32.load (i32.add (local.get $firsts) (local.get $row))))
      (local.set $width (i32.load (i32.add (local.get $widths) (local.get $row))))
      (local.set $at (i32.add (local.get $out) (local.get $row)))
      (local.set $column (i32.const 0))
      (loop $eachColumn
        (local.set $start (i32.const -1))
        (if (i32.lt_u (local.get $column) (local.get $width))
          (then
            (local.set $start (i32.load (i32.add (local.get $starts) (i32.shl (local.get $field) (i32.const 2)))))
            (local.set $end (i32.load (i32.add (local.get $ends) (i32.shl (local.get $field) (i32.const 2)))))
            (local.set $kind (i32.load8_u (i32.add (local.get $kinds) (local.get $field))))
            (local.set $start (i32.or (local.get $start) (i32.sub (i32.const 0) (i32.or
              (i32.shr_u (local.get $kind) (i32.const 1))
              (i32.and
                (i32.eqz (i32.or (i32.sub (local.get $end) (local.get $start)) (local.get $kind)))
                (i32.load8_u (i32.add (local.get $emptyIsNull) (local.get $column))))))))))
        (i32.store (local.get $at) (local.get $start))
        (i32.store (local.tee $at (i32.add (local.get $at) (local.get $count))) (local.get $end))
        (local.set $at (i32.add (local.get $at) (local.get $count)))
        (local.set $field (i32.add (local.get $field) (i32.const 1)))
        (br_if $eachColumn (i32.lt_u (local.tee $column (i32.add (local.get $column) (i32.const 1))) (local.get $columns))))
      (br_if $eachRow (i32.lt_u (local.tee $row (i32.add (local.get $row) (i32.const 4))) (local.get $count))))))
