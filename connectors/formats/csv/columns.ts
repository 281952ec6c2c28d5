import type { Limits } from '../../base/conf/limits.js';
import { type ErrorDetails, hasCode, located } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import { type Arena, inArena } from '../../containers/text/arena.js';
import { parseScalars } from '../../containers/text/parse-scalars.js';
import type { Texts } from '../../containers/text/texts.js';
import { type Column, type ColumnBatch, nullColumn } from '../../schema/columns/column.js';
import { takeBatch } from '../../schema/columns/select.js';
import { Conformer } from '../../schema/conform.js';
import { misfit } from '../../schema/misfit.js';
import { type Field, MARK, type RecordType, type Stored, typeLabel, withoutNull } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import {
  inferredValue,
  isText,
  type Kind,
  kindOf,
  NULL_WORD,
  nullWordNotice,
  recordTypeOf,
  widerKind,
} from './column-types.js';
import { emptyIsNull } from './dialect.js';
import type { Layout } from './layout.js';
import type { CsvReadOptions } from './options.js';
import { placeOf } from './row-checker.js';
import type { Rows } from './rows.js';

/** Turns rows into columns of the dataset's type. */
export class ColumnMaker {
  readonly #type: RecordType;
  readonly #file: InputFile;
  readonly #options: CsvReadOptions;
  readonly #nullValues: string[];
  readonly #warn: (message: string) => void;
  /** For each field: its column in the file, what takes the values that are not read from bytes, and what empty means. */
  readonly #places: (number | undefined)[];
  readonly #conformers: Conformer[];
  readonly #emptyIsNull: boolean[];
  /** In the current batch: the rows that a given type cannot hold, and the inferred types that are too narrow. */
  readonly #bad = new Map<number, unknown>();
  readonly #wider = new Map<string, Kind>();
  #firstMisfit?: { row: number; message: string };

  constructor(
    { columns, dialect }: Layout,
    type: RecordType,
    file: InputFile,
    { options, limits, warn }: { options: CsvReadOptions; limits: Limits; warn: (message: string) => void },
  ) {
    this.#type = type;
    this.#file = file;
    this.#options = options;
    this.#nullValues = dialect.nullValues;
    this.#warn = warn;
    const places = new Map(columns.map((name, at) => [name, at]));
    this.#places = type.fields.map(({ name }) => places.get(name));
    this.#emptyIsNull = type.fields.map((field) => emptyIsNull(options) || !isText(withoutNull(field.type)));
    this.#conformers = type.fields.map(
      (field) => new Conformer(field.type, isGiven(field) ? 'cast' : 'inferred', limits),
    );
  }

  make(rows: Rows): ColumnBatch {
    const columns = inArena((arena) => this.#columns(rows, arena)) ?? this.#columns(rows);
    const placeOfRow = (row: number): ErrorDetails =>
      placeOf(this.#file.uri, rows.lines[row], rows.position + rows.rowStarts[row]);
    if (this.#firstMisfit) {
      throw misfit(this.#firstMisfit.message, recordTypeOf([...this.#wider]), placeOfRow(this.#firstMisfit.row));
    }
    const batch = { type: this.#type, length: rows.count, columns };
    if (this.#bad.size === 0) return batch;
    for (const [row, error] of [...this.#bad].sort(([a], [b]) => a - b)) {
      this.#file.badRecord(located(error, placeOfRow(row)), rows.raw(row).toString());
    }
    const good = Int32Array.from({ length: rows.count }, (_, row) => row).filter((row) => !this.#bad.has(row));
    this.#bad.clear();
    return takeBatch(batch, good);
  }

  /** In the arena, the kernels find every column's texts with no further copy. */
  #columns(rows: Rows, arena?: Arena): Column[] {
    const bytes = arena?.copyOf(rows.bytes.subarray(0, rows.spareEnd));
    const room = arena && ((length: number) => arena.words(length));
    return this.#places.map((place, index) => {
      if (place === undefined) return nullColumn(rows.count);
      const texts = rows.texts([place], this.#emptyIsNull[index], room);
      if (bytes) texts.bytes = bytes;
      return this.#column(index, texts);
    });
  }

  #column(index: number, texts: Texts): Column {
    const field = this.#type.fields[index];
    const type = withoutNull(field.type);
    if (type === field.type && type.kind !== 'null' && type.kind !== 'union') {
      for (const [row, start] of texts.starts.entries()) if (start < 0) this.#conform(index, row, null);
    }
    const other = (row: number) => this.#other(index, texts, row);
    return parseScalars(field.type, texts, {
      other,
      bigIntegers: isGiven(field),
      codes: !isGiven(field),
      capitals: true,
    });
  }

  #other(index: number, { bytes, starts, ends }: Texts, row: number): Stored {
    const field = this.#type.fields[index];
    const text = bytes.toString(undefined, starts[row], ends[row]);
    if (text === '' || this.#nullValues.includes(text)) return this.#conform(index, row, null);
    if (isGiven(field)) return this.#conform(index, row, text);
    if (this.#wider.get(field.name) === 'string') return null;
    const { inferTypes } = this.#options;
    const kind = inferTypes ? kindOf(bytes, starts[row], ends[row]) : 'string';
    // A column of longs does not take `1.0`, as a sample with it would have given doubles.
    if (kind !== 'double' || withoutNull(field.type).kind !== 'long') {
      const value = kind === 'string' ? text : inferredValue(bytes, starts[row], ends[row]);
      try {
        return this.#conformers[index].conformField(field.name, value);
      } catch (error) {
        if (!hasCode(error, 'TYPE_MISMATCH')) throw error;
      }
    }
    if (NULL_WORD.test(text)) this.#warn(nullWordNotice(field.name, text));
    this.#wider.set(field.name, widerKind(this.#wider.get(field.name) ?? 'unseen', kind));
    const inferred = `${typeLabel(withoutNull(field.type))}, the type inferred from a sample`;
    const message = `The value ${preview(text)} of the column '${field.name}' does not fit ${inferred}. Set types.`;
    this.#firstMisfit ??= { row, message };
    return null;
  }

  #conform(index: number, row: number, value: string | null): Stored {
    try {
      return this.#conformers[index].conformField(this.#type.fields[index].name, value);
    } catch (error) {
      if (!hasCode(error, 'TYPE_MISMATCH')) throw error;
      if (!this.#bad.has(row)) this.#bad.set(row, error);
      return null;
    }
  }
}

/** Whether the user or stored files chose the field's type, so that it cannot be widened. */
const isGiven = ({ attributes }: Field) => attributes[MARK] !== undefined;
