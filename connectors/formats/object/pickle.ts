import { isUtf8 } from 'node:buffer';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { corrupt, HowdahError } from '../../base/errors.js';
import { integerOfBytes } from '../../schema/decimal.js';
import { DataInput } from '../../schema/writables/data-input.js';
import { addEntry } from '../../schema/writables/mismatch.js';

/** The opcodes of Python's binary pickles that build plain data. Those that call a class or a function are left out. */
// biome-ignore format: a table
enum Op {
  Protocol = 0x80, Frame = 0x95, Stop = 0x2e, Mark = 0x28, None = 0x4e, True = 0x88, False = 0x89, Float = 0x47,
  Int1 = 0x4b, Int2 = 0x4d, Int4 = 0x4a, Long1 = 0x8a, Long4 = 0x8b,
  Unicode1 = 0x8c, Unicode4 = 0x58, String1 = 0x55, String4 = 0x54, Bytes1 = 0x43, Bytes4 = 0x42, ByteArray8 = 0x96,
  EmptyTuple = 0x29, Tuple1 = 0x85, Tuple2 = 0x86, Tuple3 = 0x87, Tuple = 0x74, FrozenSet = 0x91,
  EmptyList = 0x5d, Append = 0x61, Appends = 0x65, EmptySet = 0x8f, AddItems = 0x90,
  EmptyDict = 0x7d, SetItem = 0x73, SetItems = 0x75,
  Memoize = 0x94, Put1 = 0x71, Put4 = 0x72, Get1 = 0x68, Get4 = 0x6a,
}

/** Reads a Python pickle as data, and runs nothing. */
export function unpickle(bytes: Buffer, limits: Limits): unknown {
  const input = new DataInput(limits).reset(bytes);
  const stack: unknown[] = [];
  const marks: number[] = [];
  const memo = new Map<number, unknown>();
  /** No recursion is needed here, but it is in whatever uses the result. */
  const depths = new Map<unknown, number>();
  const unsigned = (size: number) => input.borrow(size).readUIntLE(0, Math.min(size, 6));
  const sized = (size: number) => input.borrow(unsigned(size));

  function take(count: number): unknown[] {
    if (!(count >= 0 && count <= stack.length)) throw damaged();
    return stack.splice(stack.length - count);
  }
  const marked = () => take(stack.length - (marks.pop() ?? NaN));
  function addTo(target: unknown, items: unknown[]): unknown {
    const depth = 1 + items.reduce<number>((most, item) => Math.max(most, depths.get(item) ?? 0), 0);
    if (depth > limits.depth) throw limitExceeded(limits, 'depth', 'The nesting of a pickle');
    depths.set(target, Math.max(depth, depths.get(target) ?? 0));
    if (Array.isArray(target)) for (const item of items) target.push(item);
    else if (!(target instanceof Map) || items.length % 2) throw damaged();
    else for (let index = 0; index < items.length; index += 2) addEntry(target, items[index], items[index + 1]);
    return target;
  }
  const extend = (items: unknown[]) => addTo(take(1)[0], items);

  // biome-ignore format: a table
  function next(op: Op): unknown {
    switch (op) {
      case Op.None: return null;
      case Op.True: case Op.False: return op === Op.True;
      case Op.Float: return input.readDouble();
      case Op.Int1: case Op.Int2: return unsigned(op === Op.Int1 ? 1 : 2);
      case Op.Int4: return unsigned(4) | 0;
      case Op.Long1: case Op.Long4: return integer(sized(op === Op.Long1 ? 1 : 4));
      case Op.Unicode1: case Op.Unicode4: return text(sized(op === Op.Unicode1 ? 1 : 4));
      case Op.String1: case Op.String4: return textOrBytes(sized(op === Op.String1 ? 1 : 4));
      case Op.Bytes1: case Op.Bytes4: return Buffer.from(sized(op === Op.Bytes1 ? 1 : 4));
      case Op.ByteArray8: return Buffer.from(sized(8));
      case Op.EmptyTuple: case Op.EmptyList: case Op.EmptySet: return [];
      case Op.EmptyDict: return new Map();
      case Op.Tuple1: case Op.Tuple2: case Op.Tuple3: return addTo([], take(op - Op.Tuple1 + 1));
      case Op.Tuple: case Op.FrozenSet: return addTo([], marked());
      case Op.Append: case Op.SetItem: return extend(take(op === Op.Append ? 1 : 2));
      case Op.Appends: case Op.AddItems: case Op.SetItems: return extend(marked());
      case Op.Get1: case Op.Get4: return memo.get(unsigned(op === Op.Get1 ? 1 : 4));
    }
    const advice = 'Save numbers, strings, bytes, tuples, lists, sets and dicts.';
    throw new HowdahError('UNSUPPORTED', `A pickle holds something other than plain data (opcode ${op}). ${advice}`);
  }

  for (let op = unsigned(1); op !== Op.Stop; op = unsigned(1)) {
    if (op === Op.Protocol || op === Op.Frame) input.borrow(op === Op.Frame ? 8 : 1);
    else if (op === Op.Mark) marks.push(stack.length);
    else if (op === Op.Memoize) memo.set(memo.size, stack.at(-1));
    else if (op === Op.Put1 || op === Op.Put4) memo.set(unsigned(op === Op.Put1 ? 1 : 4), stack.at(-1));
    else if (stack.push(next(op)) && stack.at(-1) === undefined) throw damaged();
  }
  if (stack.length !== 1 || input.remaining > 0) throw damaged();
  return stack[0];
}

function integer(littleEndian: Buffer): number | bigint {
  const value = integerOfBytes(Buffer.from(littleEndian).reverse());
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Python stores half of a surrogate pair as three bytes, which UTF-8 forbids. */
function text(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const pieces = bytes.toString('latin1').split(/(\xed[\xa0-\xbf][\x80-\xbf])/);
  return pieces
    .map((latin1, index) => {
      const piece = Buffer.from(latin1, 'latin1');
      if (index % 2 === 1) return String.fromCharCode(0xd000 | ((piece[1] & 63) << 6) | (piece[2] & 63));
      if (!isUtf8(piece)) throw damaged();
      return piece.toString();
    })
    .join('');
}

/** The `str` of Python 2 may be either. */
function textOrBytes(bytes: Buffer): string | Buffer {
  return isUtf8(bytes) ? bytes.toString() : Buffer.from(bytes);
}

function damaged(): HowdahError {
  return corrupt('A pickle is damaged.');
}
