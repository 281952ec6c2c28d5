// Where Delta keeps a file's deletion vector: in the log, or in a file that the log points to.
import { corrupt, located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { formatUuid } from '../../schema/present.js';
import { childOf } from '../../stores/uri.js';
import { type DeletionVector, parseDeletionVector, readDeletionVector } from '../lake/deletion-vector.js';
import type { VectorPointer } from './actions.js';
import { resolvePath } from './paths.js';

/** With the URI of the table. */
export type DeltaDeletes = VectorPointer & { table: string };

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const UUID_LENGTH = 20;

export async function readVector(deletes: DeltaDeletes, io: IoContext): Promise<DeletionVector> {
  const { storageType, pathOrInlineDv, offset: start = 1, sizeInBytes, cardinality: rows } = deletes;
  if (storageType !== 'i')
    return readDeletionVector({ uri: fileOf(deletes), start, end: start + sizeInBytes + 8, rows }, io);
  try {
    return parseDeletionVector(fromZ85(pathOrInlineDv).subarray(0, sizeInBytes), rows);
  } catch (error) {
    throw located(error, { uri: deletes.table });
  }
}

function fileOf({ storageType, pathOrInlineDv: text, table }: DeltaDeletes): string {
  if (storageType === 'p') return resolvePath(table, text);
  if (storageType !== 'u') throw corrupt(`A deletion vector has the unknown storage type '${storageType}'.`);
  const name = `deletion_vector_${formatUuid(fromZ85(text.slice(-UUID_LENGTH)).toString('hex'))}.bin`;
  return childOf(table, ...[text.slice(0, -UUID_LENGTH), name].filter(Boolean));
}

function fromZ85(text: string): Buffer {
  const bytes = Buffer.alloc(Math.ceil(text.length / 5) * 4);
  for (let at = 0; at < text.length; at += 5) {
    const digits = [...text.slice(at, at + 5)].map((character) => Z85.indexOf(character));
    const word = digits.reduce((sum, digit) => sum * 85 + digit, 0);
    if (digits.length < 5 || digits.includes(-1) || word >= 2 ** 32) throw corrupt('A deletion vector is not in Z85.');
    bytes.writeUInt32BE(word, (at / 5) * 4);
  }
  return bytes;
}
