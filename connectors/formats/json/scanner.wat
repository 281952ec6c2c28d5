;; Finds where each value of some JSON lines lies. It converts nothing. Each function takes an address in the text and
;; returns the next, or 0 for anything unusual. The text is valid UTF-8, and LFs follow it.
;;
;; slots.ts lays out a node of 64 bytes for each part of the type:
;;    0 kind: 0 string, 1 token, 2 record, 3 list, 4 map     4 starts       8 ends
;;   12 first child        16 just past the last child      20 hash table  24 its mask
;;   28 name               32 its length                    36 `"name":`   40 its length
;;   44 items so far       48 room for items
;; A slot is an offset in bytes into starts and ends. A start is -1 until its key is met, and -2 for a null.
(module
  (import "arena" "memory" (memory 1))

  ;; The content of the last string, and where that of the next one with escapes goes.
  (global $start (mut i32) (i32.const 0))
  (global $end (mut i32) (i32.const 0))
  (global $spare (mut i32) (i32.const 0))
  (global $skipsOthers (mut i32) (i32.const 0))
  (global $isUniform (mut i32) (i32.const 0))
  ;; The node that has run out of room.
  (global $full (mut i32) (i32.const 0))

  ;; Passes over spaces and tabs. A line break is never inside a record.
  (func $space (param $at i32) (result i32)
    (loop $byte
      (if (i32.or (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x20)) (i32.eq (i32.load8_u (local.get $at)) (i32.const 9)))
        (then (local.set $at (i32.add (local.get $at) (i32.const 1))) (br $byte))))
    (local.get $at))

  ;; The code of `\u00e9`, or -1.
  (func $unit (param $at i32) (result i32)
    (local $code i32) (local $i i32) (local $digit i32)
    (if (i32.ne (i32.load16_u (local.get $at)) (i32.const 0x755c)) (then (return (i32.const -1))))
    (loop $each
      (local.set $digit (i32.sub (i32.load8_u offset=2 (i32.add (local.get $at) (local.get $i))) (i32.const 0x30)))
      (if (i32.gt_u (local.get $digit) (i32.const 9))
        (then
          (local.set $digit (i32.sub (i32.or (i32.add (local.get $digit) (i32.const 0x30)) (i32.const 0x20)) (i32.const 0x57)))
          (if (i32.gt_u (i32.sub (local.get $digit) (i32.const 10)) (i32.const 5)) (then (return (i32.const -1))))))
      (local.set $code (i32.or (i32.shl (local.get $code) (i32.const 4)) (local.get $digit)))
      (br_if $each (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 4))))
    (local.get $code))

  ;; Puts what the escape at $at stands for in the spare bytes.
  (func $unescape (param $at i32) (result i32)
    (local $which i32) (local $code i32) (local $low i32) (local $more i32)
    (local.set $which (i32.ctz (i8x16.bitmask (i8x16.eq
      (v128.load8_splat offset=1 (local.get $at))
      (v128.const i8x16 0x22 0x5c 0x2f 0x62 0x66 0x6e 0x72 0x74 0x22 0x22 0x22 0x22 0x22 0x22 0x22 0x22)))))
    (if (i32.lt_u (local.get $which) (i32.const 8))
      (then
        (i64.store8 (global.get $spare)
          (i64.shr_u (i64.const 0x090d0a0c082f5c22) (i64.extend_i32_u (i32.shl (local.get $which) (i32.const 3)))))
        (global.set $spare (i32.add (global.get $spare) (i32.const 1)))
        (return (i32.add (local.get $at) (i32.const 2)))))
    (if (i32.lt_s (local.tee $code (call $unit (local.get $at))) (i32.const 0)) (then (return (i32.const 0))))
    (if (i32.eq (i32.shr_u (local.get $code) (i32.const 11)) (i32.const 0x1b))
      (then
        (local.set $low (i32.sub (call $unit (local.tee $at (i32.add (local.get $at) (i32.const 6)))) (i32.const 0xdc00)))
        (if (i32.or (i32.ge_u (local.get $code) (i32.const 0xdc00)) (i32.gt_u (local.get $low) (i32.const 0x3ff)))
          (then (return (i32.const 0))))
        (local.set $code (i32.add (i32.shl (i32.sub (local.get $code) (i32.const 0xd7c0)) (i32.const 10)) (local.get $low)))))
    ;; In UTF-8, each byte after the first holds six bits.
    (local.set $which (local.tee $more (i32.add
      (i32.gt_u (local.get $code) (i32.const 0x7f))
      (i32.add (i32.gt_u (local.get $code) (i32.const 0x7ff)) (i32.gt_u (local.get $code) (i32.const 0xffff))))))
    (loop $byte
      (if (local.get $which)
        (then
          (i32.store8 (i32.add (global.get $spare) (local.get $which))
            (i32.or (i32.const 0x80) (i32.and (local.get $code) (i32.const 63))))
          (local.set $code (i32.shr_u (local.get $code) (i32.const 6)))
          (local.set $which (i32.sub (local.get $which) (i32.const 1)))
          (br $byte))))
    (i32.store8 (global.get $spare)
      (i32.or (local.get $code) (i32.shr_u (i32.const 0xf0e0c000) (i32.shl (local.get $more) (i32.const 3)))))
    (global.set $spare (i32.add (i32.add (global.get $spare) (local.get $more)) (i32.const 1)))
    (i32.add (local.get $at) (i32.const 6)))

  ;; From an opening quote. A string with escapes is copied to the spare bytes without them.
  (func $string (param $at i32) (result i32)
    (local $text v128) (local $run i32) (local $isCopied i32)
    (global.set $start (local.tee $at (i32.add (local.get $at) (i32.const 1))))
    (loop $step
      (local.set $text (v128.load (local.get $at)))
      (local.set $run (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
        (i8x16.lt_u (local.get $text) (i8x16.splat (i32.const 0x20)))
        (v128.or
          (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x22)))
          (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x5c)))))))))
      (local.set $at (i32.add (local.get $at) (local.get $run)))
      (if (local.get $isCopied)
        (then
          (v128.store (global.get $spare) (local.get $text))
          (global.set $spare (i32.add (global.get $spare) (local.get $run)))))
      (br_if $step (i32.eq (local.get $run) (i32.const 16)))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x22))
        (then
          (global.set $end (select (global.get $spare) (local.get $at) (local.get $isCopied)))
          (return (i32.add (local.get $at) (i32.const 1)))))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x5c))
        (then
          (if (local.get $isCopied)
            (then (br_if $step (local.tee $at (call $unescape (local.get $at)))))
            (else
              (local.set $isCopied (i32.const 1))
              (local.set $at (global.get $start))
              (global.set $start (global.get $spare))
              (br $step))))))
    (i32.const 0))

  ;; Over a key and its colon, to its value.
  (func $key (param $at i32) (result i32)
    (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x22)) (then (return (i32.const 0))))
    (if (i32.eqz (local.tee $at (call $string (local.get $at)))) (then (return (i32.const 0))))
    (if (i32.ne (i32.load8_u (local.tee $at (call $space (local.get $at)))) (i32.const 0x3a)) (then (return (i32.const 0))))
    (call $space (i32.add (local.get $at) (i32.const 1))))

  ;; Over one or more digits.
  (func $digits (param $from i32) (result i32)
    (local $at i32)
    (local.set $at (local.get $from))
    (loop $byte
      (if (i32.le_u (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30)) (i32.const 9))
        (then (local.set $at (i32.add (local.get $at) (i32.const 1))) (br $byte))))
    (select (local.get $at) (i32.const 0) (i32.gt_u (local.get $at) (local.get $from))))

  ;; Over a number, unless it is so long or has such an exponent that a double might not hold it.
  (func $number (param $from i32) (result i32)
    (local $at i32) (local $first i32)
    (local.set $first (i32.add (local.get $from) (i32.eq (i32.load8_u (local.get $from)) (i32.const 0x2d))))
    (block $refused
      (br_if $refused (i32.eqz (local.tee $at (call $digits (local.get $first)))))
      (br_if $refused (i32.gt_u (i32.sub (local.get $at) (local.get $first))
        (select (i32.const 1) (i32.const 200) (i32.eq (i32.load8_u (local.get $first)) (i32.const 0x30)))))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2e))
        (then (br_if $refused (i32.eqz (local.tee $at (call $digits (i32.add (local.get $at) (i32.const 1))))))))
      (if (i32.eq (i32.or (i32.load8_u (local.get $at)) (i32.const 0x20)) (i32.const 0x65))
        (then
          (local.set $first (i32.add (i32.add (local.get $at) (i32.const 1)) (i32.or
            (i32.eq (i32.load8_u offset=1 (local.get $at)) (i32.const 0x2b))
            (i32.eq (i32.load8_u offset=1 (local.get $at)) (i32.const 0x2d)))))
          (br_if $refused (i32.gt_u (i32.sub (local.tee $at (call $digits (local.get $first))) (local.get $first)) (i32.const 2)))))
      (return (local.get $at)))
    (i32.const 0))

  ;; Over any valid value that is nested at most $depth deep.
  (func $skip (param $at i32) (param $depth i32) (result i32)
    (local $open i32) (local $word i32)
    (local.set $open (i32.and (local.tee $word (i32.load (local.get $at))) (i32.const 0xff)))
    (if (i32.eq (local.get $open) (i32.const 0x22)) (then (return (call $string (local.get $at)))))
    (if (i32.or (i32.eq (local.get $word) (i32.const 0x65757274)) (i32.eq (local.get $word) (i32.const 0x6c6c756e)))
      (then (return (i32.add (local.get $at) (i32.const 4)))))
    (if (i32.and (i32.eq (local.get $open) (i32.const 0x66)) (i32.eq (i32.load offset=1 (local.get $at)) (i32.const 0x65736c61)))
      (then (return (i32.add (local.get $at) (i32.const 5)))))
    ;; `[` and `{` differ in one bit, and each closing bracket is two past its opening one.
    (if (i32.ne (i32.or (local.get $open) (i32.const 0x20)) (i32.const 0x7b)) (then (return (call $number (local.get $at)))))
    (block $refused
      (br_if $refused (i32.le_s (local.get $depth) (i32.const 0)))
      (local.set $word (i32.add (local.get $open) (i32.const 2)))
      (if (i32.ne (i32.load8_u (local.tee $at (call $space (i32.add (local.get $at) (i32.const 1))))) (local.get $word))
        (then (loop $item
          (if (i32.eq (local.get $open) (i32.const 0x7b))
            (then (br_if $refused (i32.eqz (local.tee $at (call $key (local.get $at)))))))
          (br_if $refused (i32.eqz (local.tee $at (call $skip (local.get $at) (i32.sub (local.get $depth) (i32.const 1))))))
          (if (i32.eq (i32.load8_u (local.tee $at (call $space (local.get $at)))) (i32.const 0x2c))
            (then (local.set $at (call $space (i32.add (local.get $at) (i32.const 1)))) (br $item))))))
      (br_if $refused (i32.ne (i32.load8_u (local.get $at)) (local.get $word)))
      (return (i32.add (local.get $at) (i32.const 1))))
    (i32.const 0))

  ;; The field of a record whose name is the last string, or 0. The hash is FNV-1a, as in slots.ts.
  (func $field (param $node i32) (result i32)
    (local $hash i32) (local $at i32) (local $field i32) (local $length i32) (local $bits i32)
    (local.set $length (i32.sub (global.get $end) (local.tee $at (global.get $start))))
    (local.set $hash (i32.const 0x811c9dc5))
    (loop $byte
      (if (i32.lt_u (local.get $at) (global.get $end))
        (then
          (local.set $hash (i32.mul (i32.xor (local.get $hash) (i32.load8_u (local.get $at))) (i32.const 0x01000193)))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $byte))))
    (local.set $hash (i32.shr_u (local.get $hash) (i32.const 8)))
    (loop $probe
      (local.set $field (i32.load (i32.add (i32.load offset=20 (local.get $node))
        (i32.shl (i32.and (local.get $hash) (i32.load offset=24 (local.get $node))) (i32.const 2)))))
      (if (i32.lt_s (local.get $field) (i32.const 0)) (then (return (i32.const 0))))
      (local.set $field (i32.add (i32.load offset=12 (local.get $node)) (i32.shl (local.get $field) (i32.const 6))))
      (local.set $hash (i32.add (local.get $hash) (i32.const 1)))
      (br_if $probe (i32.ne (i32.load offset=32 (local.get $field)) (local.get $length)))
      (local.set $at (i32.const 0))
      (loop $step
        (local.set $bits (i8x16.bitmask (i8x16.ne
          (v128.load (i32.add (global.get $start) (local.get $at)))
          (v128.load (i32.add (i32.load offset=28 (local.get $field)) (local.get $at))))))
        (local.set $at (i32.add (local.get $at) (i32.ctz (i32.or (local.get $bits) (i32.const 0x10000)))))
        (if (i32.ge_u (local.get $at) (local.get $length)) (then (return (local.get $field))))
        (br_if $step (i32.eqz (local.get $bits))))
      (br $probe))
    (unreachable))

  (func $record (param $node i32) (param $slot i32) (param $at i32) (param $depth i32) (result i32)
    (local $field i32) (local $known i32)
    (i32.store (i32.add (i32.load offset=4 (local.get $node)) (local.get $slot)) (local.get $at))
    (local.set $depth (i32.sub (local.get $depth) (i32.const 1)))
    (local.set $field (i32.load offset=12 (local.get $node)))
    (local.set $at (call $space (i32.add (local.get $at) (i32.const 1))))
    (block $refused
      (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x7d))
        (then (loop $entry
          ;; Keys mostly come in the type's order, so the next field's is tried first.
          (block $found
            (if (i32.lt_u (local.get $field) (i32.load offset=16 (local.get $node)))
              (then
                (local.set $known (i32.load offset=36 (local.get $field)))
                (if (i32.ge_u
                      (i32.ctz (i32.or
                        (i8x16.bitmask (i8x16.ne (v128.load (local.get $at)) (v128.load (local.get $known))))
                        (i32.shl
                          (i8x16.bitmask (i8x16.ne (v128.load offset=16 (local.get $at)) (v128.load offset=16 (local.get $known))))
                          (i32.const 16))))
                      (i32.load offset=40 (local.get $field)))
                  (then
                    (local.set $at (i32.add (local.get $at) (i32.load offset=40 (local.get $field))))
                    (if (i32.le_u (i32.load8_u (local.get $at)) (i32.const 0x20)) (then (local.set $at (call $space (local.get $at)))))
                    (local.set $known (local.get $field))
                    (br $found)))))
            (br_if $refused (i32.eqz (local.tee $at (call $key (local.get $at)))))
            (local.set $known (call $field (local.get $node)))
            (br_if $refused (i32.and (global.get $isUniform) (i32.ne (local.get $known) (local.get $field)))))
          (if (local.get $known)
            (then
              (local.set $field (i32.add (local.get $known) (i32.const 64)))
              (local.set $at (call $value (local.get $known) (local.get $slot) (local.get $at) (local.get $depth))))
            (else
              (br_if $refused (i32.eqz (global.get $skipsOthers)))
              (local.set $at (call $skip (local.get $at) (local.get $depth)))))
          (br_if $refused (i32.eqz (local.get $at)))
          (if (i32.eq (i32.load16_u (local.get $at)) (i32.const 0x222c))
            (then (local.set $at (i32.add (local.get $at) (i32.const 1))) (br $entry)))
          (if (i32.eq (i32.load8_u (local.tee $at (call $space (local.get $at)))) (i32.const 0x2c))
            (then (local.set $at (call $space (i32.add (local.get $at) (i32.const 1)))) (br $entry))))))
      (br_if $refused (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x7d)))
      (br_if $refused (i32.and (global.get $isUniform) (i32.ne (local.get $field) (i32.load offset=16 (local.get $node)))))
      (return (i32.add (local.get $at) (i32.const 1))))
    (i32.const 0))

  (func $value (param $node i32) (param $slot i32) (param $at i32) (param $depth i32) (result i32)
    (local $start i32) (local $from i32) (local $kind i32) (local $first i32) (local $text v128) (local $run i32)
    (local.set $start (i32.add (i32.load offset=4 (local.get $node)) (local.get $slot)))
    (local.set $kind (i32.load (local.get $node)))
    (local.set $first (i32.load8_u (local.get $at)))
    ;; A key that is repeated is rare enough to leave to the other parser.
    (if (i32.ne (i32.load (local.get $start)) (i32.const -1)) (then (return (i32.const 0))))
    (if (i32.and (i32.eqz (local.get $kind)) (i32.eq (local.get $first) (i32.const 0x22)))
      (then
        (if (i32.eqz (local.tee $at (call $string (local.get $at)))) (then (return (i32.const 0))))
        (i32.store (local.get $start) (global.get $start))
        (i32.store (i32.add (i32.load offset=8 (local.get $node)) (local.get $slot)) (global.get $end))
        (return (local.get $at))))
    (if (i32.eq (i32.load (local.get $at)) (i32.const 0x6c6c756e))
      (then (i32.store (local.get $start) (i32.const -2)) (return (i32.add (local.get $at) (i32.const 4)))))
    (if (i32.eq (local.get $kind) (i32.const 1))
      (then
        (local.set $from (local.get $at))
        (if (i32.or (i32.eq (local.get $first) (i32.const 0x22)) (i32.eq (i32.or (local.get $first) (i32.const 0x20)) (i32.const 0x7b)))
          (then (local.set $at (call $skip (local.get $at) (local.get $depth))))
          ;; A number or a word is checked when it is converted. It ends at a space, a comma, `]` or `}`.
          (else (loop $step
            (local.set $text (v128.load (local.get $at)))
            (local.set $run (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
              (i8x16.le_u (local.get $text) (i8x16.splat (i32.const 0x20)))
              (v128.or
                (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x2c)))
                (i8x16.eq (v128.or (local.get $text) (i8x16.splat (i32.const 0x20))) (i8x16.splat (i32.const 0x7d)))))))))
            (local.set $at (i32.add (local.get $at) (local.get $run)))
            (br_if $step (i32.eq (local.get $run) (i32.const 16))))))
        (if (i32.eqz (local.get $at)) (then (return (i32.const 0))))
        (i32.store (local.get $start) (local.get $from))
        (i32.store (i32.add (i32.load offset=8 (local.get $node)) (local.get $slot)) (local.get $at))
        (return (local.get $at))))
    (if (i32.or (i32.eqz (local.get $kind))
          (i32.ne (local.get $first) (select (i32.const 0x5b) (i32.const 0x7b) (i32.eq (local.get $kind) (i32.const 3)))))
      (then (return (i32.const 0))))
    (if (result i32) (i32.eq (local.get $kind) (i32.const 2))
      (then (call $record (local.get $node) (local.get $slot) (local.get $at) (local.get $depth)))
      (else (call $items (local.get $node) (local.get $slot) (local.get $at) (local.get $depth)))))

  ;; The slot of a new item of a list or a map, or -1 if it has no room.
  (func $add (param $node i32) (result i32)
    (local $count i32)
    (if (i32.ge_u (local.tee $count (i32.load offset=44 (local.get $node))) (i32.load offset=48 (local.get $node)))
      (then (global.set $full (local.get $node)) (return (i32.const -1))))
    (i32.store offset=44 (local.get $node) (i32.add (local.get $count) (i32.const 1)))
    (i32.shl (local.get $count) (i32.const 2)))

  ;; The items of a list, or the entries of a map. Its slot gets their range.
  (func $items (param $node i32) (param $slot i32) (param $at i32) (param $depth i32) (result i32)
    (local $close i32) (local $item i32) (local $keys i32)
    (local.set $close (i32.add (i32.load8_u (local.get $at)) (i32.const 2)))
    (local.set $keys (i32.load offset=12 (local.get $node)))
    (i32.store (i32.add (i32.load offset=4 (local.get $node)) (local.get $slot)) (i32.load offset=44 (local.get $node)))
    (i32.store (i32.add (i32.load offset=8 (local.get $node)) (local.get $slot)) (i32.const 0))
    (block $refused
      (if (i32.ne (i32.load8_u (local.tee $at (call $space (i32.add (local.get $at) (i32.const 1))))) (local.get $close))
        (then (loop $each
          (br_if $refused (i32.lt_s (local.tee $item (call $add (local.get $node))) (i32.const 0)))
          (if (i32.eq (local.get $close) (i32.const 0x7d))
            (then
              (br_if $refused (i32.eqz (local.tee $at (call $key (local.get $at)))))
              (i32.store (i32.add (i32.load offset=4 (local.get $keys)) (local.get $item)) (global.get $start))
              (i32.store (i32.add (i32.load offset=8 (local.get $keys)) (local.get $item)) (global.get $end))))
          (br_if $refused (i32.eqz (local.tee $at (call $value
            (i32.sub (i32.load offset=16 (local.get $node)) (i32.const 64))
            (local.get $item) (local.get $at) (i32.sub (local.get $depth) (i32.const 1))))))
          (if (i32.eq (i32.load8_u (local.tee $at (call $space (local.get $at)))) (i32.const 0x2c))
            (then (local.set $at (call $space (i32.add (local.get $at) (i32.const 1)))) (br $each))))))
      (br_if $refused (i32.ne (i32.load8_u (local.get $at)) (local.get $close)))
      (i32.store (i32.add (i32.load offset=8 (local.get $node)) (local.get $slot)) (i32.load offset=44 (local.get $node)))
      (return (i32.add (local.get $at) (i32.const 1))))
    (i32.const 0))

  (func $isLineEnd (param $at i32) (result i32)
    (i32.or (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x0a)) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x0d))))

  ;; Gives the slot of a line that is left out its range, with the start inverted. Returns where the line ends.
  (func $leaveOut (param $node i32) (param $slot i32) (param $at i32) (result i32)
    (local $text v128) (local $run i32)
    (i32.store (i32.add (i32.load offset=4 (local.get $node)) (local.get $slot)) (i32.xor (local.get $at) (i32.const -1)))
    (loop $step
      (local.set $run (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
        (i8x16.eq (local.tee $text (v128.load (local.get $at))) (i8x16.splat (i32.const 0x0a)))
        (i8x16.eq (local.get $text) (i8x16.splat (i32.const 0x0d))))))))
      (local.set $at (i32.add (local.get $at) (local.get $run)))
      (br_if $step (i32.eq (local.get $run) (i32.const 16))))
    (i32.store (i32.add (i32.load offset=8 (local.get $node)) (local.get $slot)) (local.get $at))
    (local.get $at))

  ;; Adds the object of each line that is not blank to the list $lines. $keys is an index into KEY_RULES of slots.ts.
  ;; Returns 1 if all went well, the address of a node that needs more room, or 0.
  (func (export "scan")
    (param $lines i32) (param $at i32) (param $end i32) (param $spareBytes i32) (param $depth i32) (param $keys i32) (result i32)
    (local $node i32) (local $slot i32) (local $start i32)
    (global.set $spare (local.get $spareBytes))
    (global.set $skipsOthers (i32.eq (local.get $keys) (i32.const 1)))
    (global.set $isUniform (i32.eq (local.get $keys) (i32.const 2)))
    (global.set $full (i32.const 0))
    (local.set $node (i32.load offset=12 (local.get $lines)))
    (block $refused
      (loop $line
        (if (i32.ge_u (local.get $at) (local.get $end)) (then (return (i32.const 1))))
        (block $done
          (br_if $done (call $isLineEnd (local.tee $at (local.tee $start (call $space (local.get $at))))))
          (br_if $refused (i32.lt_s (local.tee $slot (call $add (local.get $lines))) (i32.const 0)))
          (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x7b))
            (then (if (local.tee $at (call $record (local.get $node) (local.get $slot) (local.get $at) (local.get $depth)))
              (then (br_if $done (call $isLineEnd (local.tee $at (call $space (local.get $at)))))))))
          (br_if $refused (i32.or (global.get $full) (i32.eqz (global.get $isUniform))))
          (local.set $at (call $leaveOut (local.get $node) (local.get $slot) (local.get $start))))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $line)))
    (global.get $full)))
