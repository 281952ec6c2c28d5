import { fromBase64 } from '../../base/bytes/base64.js';
import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { HowdahError } from '../../base/errors.js';
import { Memo } from '../../base/memo.js';
import { utf8 } from '../../base/text/encodings.js';
import { preview } from '../../base/text/preview.js';
import { entriesOf } from '../../schema/map-entries.js';
import { isRecord } from '../../schema/types.js';
import { bytesOf, unnest } from '../record-values.js';
import { writeCell } from './cell-block.js';
import { parseColumn } from './column-names.js';

/** One row, ready to send. It shares no memory with the record. */
export interface Put {
  key: Buffer;
  cells: Buffer;
  cellCount: number;
}

const MAX_KEY_LENGTH = 0x7fff;
const REMEMBERED_COLUMNS = 10_000;

/** Checks records and lays them out as puts. */
export class PutEncoder {
  readonly #strings: 'utf8' | 'base64';
  readonly #out = new ByteWriter();
  readonly #columns = new Memo<unknown, ReturnType<typeof parseColumn>>(REMEMBERED_COLUMNS);

  constructor(strings: 'utf8' | 'base64') {
    this.#strings = strings;
  }

  encode(record: unknown): Put {
    const cells = isRecord(record) && entriesOf(unnest(record.cells));
    if (!cells || Object.keys(record).length !== 2) {
      throw mismatch("A row must be { key, cells: { 'family:qualifier': value } }, with no other field.", record);
    }
    const key = this.#bytes(record.key, 'The key', record);
    if (key.length === 0 || key.length > MAX_KEY_LENGTH)
      throw mismatch(`A key must have 1 to ${MAX_KEY_LENGTH} bytes.`, record);
    let cellCount = 0;
    for (const [name, value] of cells) {
      if (value === null || value === undefined) continue;
      const column = this.#columns.get(name, parseColumn);
      if (!column?.qualifier) throw mismatch(`The column ${preview(name)} is not named 'family:qualifier'.`, record);
      writeCell(this.#out, key, column.family, column.qualifier, this.#bytes(value, name as string, record));
      cellCount++;
    }
    if (cellCount === 0) throw mismatch('HBase cannot store a row that has no cells. Filter it out first.', record);
    const block = this.#out.take();
    return { key: block.subarray(14, 14 + key.length), cells: block, cellCount };
  }

  #bytes(value: unknown, what: string, record: unknown): Buffer {
    const decode = this.#strings === 'utf8' ? utf8.encode : fromBase64;
    const bytes = typeof value === 'string' ? decode(value) : bytesOf(value);
    if (bytes) return bytes;
    const text = this.#strings === 'utf8' ? 'well-formed text' : 'base64';
    throw mismatch(`${what} must be a Buffer or ${text}, not ${preview(value)}: HBase stores only bytes.`, record);
  }
}

function mismatch(problem: string, record: unknown): HowdahError {
  return new HowdahError('TYPE_MISMATCH', `${problem} Record: ${preview(record)}`);
}
