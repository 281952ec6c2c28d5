// Rows of Hive's LazySimpleSerDe as columns. It knows nothing of lines, as a SequenceFile may hold such rows too.
import { HowdahError, hasCode } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import { inArena } from '../../containers/text/arena.js';
import { parseScalars } from '../../containers/text/parse-scalars.js';
import type { Texts } from '../../containers/text/texts.js';
import { validityOf } from '../../schema/columns/bitmap.js';
import { type Column, type ColumnBatch, isNull } from '../../schema/columns/column.js';
import { concatBatches } from '../../schema/columns/concat.js';
import { orNull } from '../../schema/merge.js';
import {
  isNullable,
  type RecordType,
  type ScalarType,
  type Type,
  typeLabel,
  type UnionType,
  withoutNull,
} from '../../schema/types.js';
import type { RowFormat } from './row-format.js';
import { scalarParser } from './scalars.js';
import { markNulls, partAt, type Split, split, unescaped } from './split.js';

/** Where a column is: its name for messages, and how many separators enclose it. */
interface Place {
  path: string;
  level: number;
}

export class RowParser {
  readonly #separators: Buffer[];
  readonly #nullValue: Buffer;
  readonly #escape?: Buffer;

  /** Rows have the type `whole`, of which `wanted` is the part to parse. */
  constructor(
    format: RowFormat,
    private readonly whole: RecordType,
    private readonly wanted: RecordType,
    private readonly isLenient: boolean,
  ) {
    this.#separators = format.separators.map((separator) => Buffer.from(separator));
    this.#nullValue = Buffer.from(format.nullValue);
    this.#escape = format.escape === undefined ? undefined : Buffer.from(format.escape);
  }

  /** The rows are valid UTF-8. One that does not fit is left out, and `onBad` is told its index. */
  parse(rows: Texts, onBad: (error: HowdahError, index: number) => void, first = 0): ColumnBatch {
    const { length } = rows.starts;
    const part = (from: number, to: number) =>
      this.parse(
        { ...rows, starts: rows.starts.subarray(from, to), ends: rows.ends.subarray(from, to) },
        onBad,
        first + from,
      );
    const columnsOf = (bytes: Buffer) =>
      this.#fields({ ...rows, bytes }, this.whole, this.wanted, { path: '', level: 0 });
    try {
      // The text is copied into the parsers' memory once, and not for each column.
      const columns = inArena((arena) => columnsOf(arena.copyOf(rows.bytes))) ?? columnsOf(rows.bytes);
      return { type: this.wanted, length, columns };
    } catch (error) {
      if (!hasCode(error, 'BAD_RECORD')) throw error;
      // A column is parsed as a whole, so the rows at fault are found by halving.
      if (length > 1) return concatBatches([part(0, length >> 1), part(length >> 1, length)]);
      onBad(error as HowdahError, first);
      return part(0, 0);
    }
  }

  #fields(texts: Texts, whole: RecordType, wanted: RecordType, { path, level }: Place): Column[] {
    const fields = this.#split(texts, level, false);
    this.#checkWidths(texts, fields, whole.fields.length, path);
    const places = new Map(whole.fields.map(({ name }, index) => [name, index]));
    return wanted.fields.map(({ name, type }) => {
      const index = places.get(name) as number;
      const place = { path: path ? `${path}.${name}` : name, level: level + 1 };
      const column = this.#column(partAt(fields, index), whole.fields[index].type, type, place);
      return this.#required(column, type, place.path, texts);
    });
  }

  #column(texts: Texts, declared: Type, wanted: Type, { path, level }: Place): Column {
    markNulls(texts, this.#nullValue);
    const type = withoutNull(declared);
    if (!['record', 'array', 'map', 'union'].includes(type.kind)) return this.#scalars(texts, type as ScalarType, path);
    const { length } = texts.starts;
    const validity = validityOf(Uint8Array.from(texts.starts, (start) => (start < 0 ? 0 : 1)));
    const child = (items: Texts, itemType: Type, levels: number) =>
      this.#required(this.#column(items, itemType, itemType, { path, level: level + levels }), itemType, path);
    if (type.kind === 'union') return this.#union(texts, type, { path, level });
    if (type.kind === 'record') {
      const fields = this.#fields(texts, type, withoutNull(wanted) as RecordType, { path, level });
      return { layout: 'struct', length, validity, fields };
    }
    const { offsets, parts } = this.#split(texts, level, true);
    if (type.kind === 'array') return { layout: 'list', length, validity, offsets, items: child(parts, type.items, 1) };
    const { keys, values } = type as Type & { kind: 'map' };
    const entries = this.#split(parts, level + 1, false);
    const [keyTexts, valueTexts] = [partAt(entries, 0), restOf(entries)];
    return {
      layout: 'map',
      length,
      validity,
      offsets,
      keys: child(keyTexts, keys, 2),
      values: child(valueTexts, values, 2),
    };
  }

  /** A union is the number of its member, and then a value. */
  #union(texts: Texts, { members: types }: UnionType, { path, level }: Place): Column {
    const pairs = this.#split(texts, level, false);
    const [numbers, values] = [partAt(pairs, 0), restOf(pairs)];
    const tags = Uint8Array.from(texts.starts, (start, i) => {
      const tag = start < 0 ? '0' : textAt(numbers, i);
      if (/^\d+$/.test(tag) && Number(tag) < types.length) return Number(tag);
      throw badRow(`The field '${path}' has ${preview(tag)} for the number of a union's member.`);
    });
    const members = types.map((type, tag) => {
      const starts = values.starts.map((start, i) => (tags[i] === tag ? start : -1));
      return this.#column({ ...values, starts }, type, type, { path, level: level + 1 });
    });
    const validity = validityOf(tags.map((tag, i) => (isNull(members[tag], i) ? 0 : 1)));
    return { layout: 'union', length: tags.length, validity, tags, members };
  }

  #scalars(stored: Texts, type: ScalarType, path: string): Column {
    const isText = type.kind === 'string' || type.kind === 'enum';
    const texts = isText && this.#escape ? unescaped(stored, this.#escape) : stored;
    const parse = scalarParser(type);
    return parseScalars(orNull(type), texts, {
      bigIntegers: true,
      other: (row) => {
        const text = textAt(texts, row);
        const value = parse(text);
        if (value !== undefined) return value;
        if (text === '' || this.isLenient) return null;
        throw badRow(
          `The field '${path}' is ${preview(text)}, which ${typeLabel(type)} cannot hold.`,
          'read it as null',
        );
      },
    });
  }

  #split(texts: Texts, level: number, dropsEmpty: boolean): Split {
    return split(texts, this.#separators[level], this.#escape, dropsEmpty);
  }

  /** A delimiter or a line break that was written raw inside a value shows only in the number of fields. */
  #checkWidths({ starts }: Texts, { offsets }: Split, width: number, path: string): void {
    for (let i = 0; i < starts.length && !this.isLenient; i++) {
      const found = offsets[i + 1] - offsets[i];
      if (found === width || starts[i] < 0) continue;
      const problem = `${path ? `The struct '${path}'` : 'A row'} has ${found} field${found > 1 ? 's' : ''}, not ${width}.`;
      throw badRow(`${problem} A value may hold a delimiter or a line break.`, 'pad or cut such rows');
    }
  }

  /** `parents` are the records that hold the column, if any. Where they are null, so is it. */
  #required(column: Column, type: Type, path: string, parents?: Texts): Column {
    if (isNullable(type) || !(column.validity || column.layout === 'null')) return column;
    for (let i = 0; i < column.length; i++) {
      if (isNull(column, i) && parents?.starts[i] !== -1)
        throw badRow(`The field '${path}' has a null, which its type cannot have.`);
    }
    return column;
  }
}

/** All that follows the first separator of each text, or null where there is none. */
function restOf(pairs: Split): Texts {
  const rest = partAt(pairs, 1);
  return { ...rest, ends: rest.ends.map((_, i) => pairs.parts.ends[pairs.offsets[i + 1] - 1]) };
}

const textAt = ({ bytes, starts, ends }: Texts, index: number) => bytes.toString(undefined, starts[index], ends[index]);

/** `leniently` is what the option `lenient` would do with it. */
function badRow(problem: string, leniently?: string): HowdahError {
  const advice = leniently ? `, or set the option lenient to ${leniently} as Hive does` : '';
  return new HowdahError('BAD_RECORD', `${problem} Check the schema and the delimiters${advice}.`);
}
