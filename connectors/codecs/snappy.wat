;; Snappy's raw format, without the length that starts a block. Both loops move 16 bytes at a time, so they read and
;; write up to 64 bytes past the ends that they are given. The first 32 KiB of memory are the compressor's table.
(module
  (memory (export "memory") 1)

  ;; Compresses at most 64 KiB, from $start up to $end, and returns where the output ends.
  (func (export "compress") (param $start i32) (param $end i32) (param $out i32) (result i32)
    (local $at i32) (local $literal i32) (local $limit i32) (local $shift i64) (local $word i64) (local $slot i32)
    (local $match i32) (local $misses i32) (local $length i32) (local $distance i32) (local $difference i64)
    (local.set $literal (local.get $start))
    (local.set $at (i32.add (local.get $start) (i32.const 1)))
    (local.set $limit (i32.sub (local.get $end) (i32.const 8)))
    ;; The table holds where each hash was last seen. Clearing a large one would cost a short input most of its time.
    (local.set $shift
      (select (i64.const 50) (i64.const 55) (i32.gt_u (i32.sub (local.get $end) (local.get $start)) (i32.const 2048))))
    (memory.fill (i32.const 0) (i32.const 0) (i32.shl (i32.const 2) (i32.sub (i32.const 64) (i32.wrap_i64 (local.get $shift)))))
    (loop $sequence
      (local.set $misses (i32.const 32))
      (block $found
        (loop $search
          (if (i32.gt_s (local.get $at) (local.get $limit))
            (then (return (call $writeLiteral (local.get $literal) (local.get $end) (local.get $out)))))
          ;; Hashing five bytes passes over most matches of four, which cost a copy's time and save next to nothing.
          (local.set $word (i64.load (local.get $at)))
          (local.set $slot (i32.shl
            (i32.wrap_i64 (i64.shr_u (i64.mul (local.get $word) (i64.const 0xcf1bbcdcbb000000)) (local.get $shift)))
            (i32.const 1)))
          (local.set $match (i32.add (local.get $start) (i32.load16_u (local.get $slot))))
          (i32.store16 (local.get $slot) (i32.sub (local.get $at) (local.get $start)))
          (local.set $difference (i64.xor (local.get $word) (i64.load (local.get $match))))
          (br_if $found (i32.eqz (i32.wrap_i64 (local.get $difference))))
          ;; The steps grow in data that does not compress.
          (local.set $at (i32.add (local.get $at) (i32.shr_u (local.get $misses) (i32.const 5))))
          (local.set $misses (i32.add (local.get $misses) (i32.const 1)))
          (br $search)))

      ;; A short literal is written with no branch: one of no bytes is simply not counted.
      (local.set $length (i32.sub (local.get $at) (local.get $literal)))
      (if (i32.le_u (local.get $length) (i32.const 16))
        (then
          (i32.store8 (local.get $out) (i32.shl (i32.sub (local.get $length) (i32.const 1)) (i32.const 2)))
          (v128.store offset=1 (local.get $out) (v128.load (local.get $literal)))
          (local.set $out
            (i32.add (local.get $out) (i32.add (local.get $length) (i32.ne (local.get $length) (i32.const 0))))))
        (else (local.set $out (call $writeLiteral (local.get $literal) (local.get $at) (local.get $out)))))

      (local.set $distance (i32.sub (local.get $at) (local.get $match)))
      (local.set $literal (local.get $at))
      (block $measured
        (loop $extend
          (br_if $measured (i64.ne (local.get $difference) (i64.const 0)))
          (br_if $measured (i32.gt_s (local.get $at) (local.get $limit)))
          (local.set $at (i32.add (local.get $at) (i32.const 8)))
          (local.set $difference
            (i64.xor (i64.load (local.get $at)) (i64.load (i32.sub (local.get $at) (local.get $distance)))))
          (br $extend)))
      (local.set $at (i32.add (local.get $at) (i32.shr_u (i32.wrap_i64 (i64.ctz (local.get $difference))) (i32.const 3))))
      (local.set $at (select (local.get $at) (local.get $end) (i32.lt_u (local.get $at) (local.get $end))))
      (local.set $length (i32.sub (local.get $at) (local.get $literal)))
      (local.set $literal (local.get $at))

      ;; One copy takes 64 bytes at most. Steps of 60 never leave fewer than the 4 that the short form needs.
      (block $short
        (loop $long
          (br_if $short (i32.le_u (local.get $length) (i32.const 64)))
          (i32.store (local.get $out) (i32.or (i32.shl (local.get $distance) (i32.const 8)) (i32.const 238)))
          (local.set $out (i32.add (local.get $out) (i32.const 3)))
          (local.set $length (i32.sub (local.get $length) (i32.const 60)))
          (br $long)))
      (local.set $slot
        (i32.and (i32.lt_u (local.get $length) (i32.const 12)) (i32.lt_u (local.get $distance) (i32.const 2048))))
      (i32.store (local.get $out) (i32.add
        (i32.add (i32.shl (local.get $distance) (i32.const 8)) (i32.shl (local.get $length) (i32.const 2)))
        (select
          (i32.sub (i32.and (i32.shr_u (local.get $distance) (i32.const 3)) (i32.const 0xe0)) (i32.const 15))
          (i32.const -2)
          (local.get $slot))))
      (local.set $out (i32.sub (i32.add (local.get $out) (i32.const 3)) (local.get $slot)))
      (br $sequence))
    (unreachable))

  (func $writeLiteral (param $from i32) (param $to i32) (param $out i32) (result i32)
    (local $last i32) (local $extra i32)
    (if (i32.eq (local.get $from) (local.get $to)) (then (return (local.get $out))))
    (local.set $last (i32.sub (i32.sub (local.get $to) (local.get $from)) (i32.const 1)))
    (local.set $extra (i32.add (i32.ge_u (local.get $last) (i32.const 60)) (i32.ge_u (local.get $last) (i32.const 256))))
    (i32.store8 (local.get $out)
      (i32.shl (select (i32.add (local.get $extra) (i32.const 59)) (local.get $last) (local.get $extra)) (i32.const 2)))
    (i32.store16 offset=1 (local.get $out) (local.get $last))
    (local.set $out (i32.add (local.get $out) (i32.add (local.get $extra) (i32.const 1))))
    (memory.copy (local.get $out) (local.get $from) (i32.add (local.get $last) (i32.const 1)))
    (i32.add (local.get $out) (i32.add (local.get $last) (i32.const 1))))

  ;; Returns 1 if the input from $at up to $end fills exactly the room from $start up to $full, and 0 if it is damaged.
  (func (export "decompress") (param $at i32) (param $end i32) (param $start i32) (param $full i32) (result i32)
    (local $out i32) (local $tag i32) (local $length i32) (local $distance i32) (local $extra i32) (local $from i32)
    (local $stop i32)
    (local.set $out (local.get $start))
    (block $damaged
      (loop $element
        (if (i32.ge_u (local.get $at) (local.get $end))
          (then (return (i32.and (i32.eq (local.get $at) (local.get $end)) (i32.eq (local.get $out) (local.get $full))))))
        (local.set $tag (i32.load8_u (local.get $at)))
        (local.set $length (i32.add (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 1)))
        (local.set $tag (i32.and (local.get $tag) (i32.const 3)))

        (if (i32.eqz (local.get $tag))
          (then
            (local.set $at (i32.add (local.get $at) (i32.const 1)))
            (if (i32.le_u (local.get $length) (i32.const 16))
              (then
                (br_if $damaged (i32.gt_u (local.get $length) (i32.sub (local.get $full) (local.get $out))))
                (v128.store (local.get $out) (v128.load (local.get $at))))
              (else
                (if (i32.gt_u (local.get $length) (i32.const 60))
                  (then
                    (local.set $extra (i32.sub (local.get $length) (i32.const 60)))
                    (local.set $length (i32.add (i32.const 1) (i32.and
                      (i32.load (local.get $at))
                      (i32.shr_u (i32.const -1) (i32.sub (i32.const 32) (i32.shl (local.get $extra) (i32.const 3)))))))
                    (local.set $at (i32.add (local.get $at) (local.get $extra)))
                    (br_if $damaged (i32.or (i32.eqz (local.get $length)) (i32.gt_u (local.get $at) (local.get $end))))))
                (br_if $damaged (i32.gt_u (local.get $length) (i32.sub (local.get $end) (local.get $at))))
                (br_if $damaged (i32.gt_u (local.get $length) (i32.sub (local.get $full) (local.get $out))))
                (memory.copy (local.get $out) (local.get $at) (local.get $length))))
            (local.set $at (i32.add (local.get $at) (local.get $length)))
            (local.set $out (i32.add (local.get $out) (local.get $length)))
            (br $element)))

        ;; A copy has a distance of 1, 2 or 4 bytes. They come in no order, so they are told apart with no branch.
        (local.set $extra (i32.shr_u (i32.shl (i32.const 1) (local.get $tag)) (i32.const 1)))
        (local.set $distance (i32.and
          (i32.load offset=1 (local.get $at))
          (i32.shr_u (i32.const -1) (i32.sub (i32.const 32) (i32.shl (local.get $extra) (i32.const 3))))))
        (local.set $at (i32.add (local.get $at) (i32.add (local.get $extra) (i32.const 1))))
        ;; In the shortest form, the three high bits of the tag belong to the distance.
        (local.set $extra (i32.sub (i32.const 0) (i32.eq (local.get $tag) (i32.const 1))))
        (local.set $tag (i32.and (local.get $extra) (i32.and (i32.sub (local.get $length) (i32.const 1)) (i32.const 56))))
        (local.set $distance (i32.or (local.get $distance) (i32.shl (local.get $tag) (i32.const 5))))
        (local.set $length (i32.add (i32.sub (local.get $length) (local.get $tag)) (i32.and (local.get $extra) (i32.const 3))))
        (br_if $damaged (i32.ge_u (i32.sub (local.get $distance) (i32.const 1)) (i32.sub (local.get $out) (local.get $start))))
        (br_if $damaged (i32.gt_u (local.get $length) (i32.sub (local.get $full) (local.get $out))))
        (local.set $from (i32.sub (local.get $out) (local.get $distance)))
        (local.set $stop (i32.add (local.get $out) (local.get $length)))
        ;; Only $distance bytes of a move are right when the copy overlaps itself, but then each move doubles the pattern.
        (loop $move
          (v128.store (local.get $out) (v128.load (local.get $from)))
          (local.set $extra (i32.lt_u (local.get $distance) (i32.const 16)))
          (local.set $out (i32.add (local.get $out) (select (local.get $distance) (i32.const 16) (local.get $extra))))
          (local.set $distance (i32.shl (local.get $distance) (local.get $extra)))
          (local.set $from (i32.sub (local.get $out) (local.get $distance)))
          (br_if $move (i32.lt_u (local.get $out) (local.get $stop))))
        (local.set $out (local.get $stop))
        (br $element)))
    (i32.const 0)))
