import type { Conf } from '../../base/conf/conf.js';
import { limitsOf } from '../../base/conf/limits.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { inferType } from '../../schema/infer.js';
import { asUnion, mergeTypes, type OnClash } from '../../schema/merge.js';
import { widerOf } from '../../schema/misfit.js';
import { textOfType, typeOfText } from '../../schema/serialize.js';
import type { RecordType, Type } from '../../schema/types.js';

/** A survey finds all that the data needs, so only records that change from run to run get this far. */
const MAX_ROUNDS = 6;

export interface Widening {
  /** The inferred type, if it is known before the first round. */
  type?: RecordType;
  onClash?: OnClash;
  /** Goes through all the data, and gives what `surveyOf` says of each part. */
  survey?(type: RecordType): Promise<string[]>;
  /** Asked after a misfit: whether the data can be had again. */
  canRepeat?(): boolean;
  /** Whose misfits to heed: a reader's, which name a file, or a writer's. */
  of: 'reader' | 'writer';
}

/**
 * Runs `write` until no value is a misfit, each time with a wider type. A failed round must leave nothing behind. One
 * late value costs one more round. After a second, all the data is surveyed first, so that many cost no more than two.
 */
export async function untilItFits(
  write: (type: RecordType | undefined, text: string | undefined) => Promise<void>,
  { type, onClash = asUnion, survey, of, canRepeat }: Widening,
): Promise<void> {
  for (let round = 1; ; round++) {
    try {
      return await write(type, type && textOfType(type));
    } catch (error) {
      const isHeeded = ((error as { uri?: string })?.uri !== undefined) === (of === 'reader');
      const needed = isHeeded ? widerOf(error) : undefined;
      const wider = needed && type ? (mergeTypes(type, needed, onClash) as RecordType) : needed;
      if (!wider || canRepeat?.() === false || round === MAX_ROUNDS || (type && textOfType(wider) === textOfType(type)))
        throw error;
      const found = round > 1 && survey ? await survey(wider) : [];
      if (canRepeat?.() === false) throw error;
      type = widenedBy(wider, found, onClash);
    }
  }
}

/** The type that also holds all that `surveyOf` has found. */
export function widenedBy(type: RecordType, found: string[], onClash: OnClash): RecordType {
  return [...new Set(found)].reduce((wider, text) => mergeTypes(wider, typeOfText(text), onClash) as RecordType, type);
}

/** The text of the type that the batches need, if any: by their records, or unless `ofRecords` by their reader's misfit. */
export async function surveyOf(
  batches: AsyncIterable<unknown[] | ColumnBatch> | Iterable<unknown[]>,
  ofRecords: boolean,
  conf: Conf,
): Promise<string[]> {
  let needed: Type | undefined;
  try {
    for await (const batch of batches) {
      if (!ofRecords || batch.length === 0) continue;
      const type = inferType(batch as unknown[], limitsOf(conf));
      needed = needed ? mergeTypes(needed, type, asUnion) : type;
    }
  } catch (error) {
    needed = widerOf(error);
    if (!needed || ofRecords) throw error;
  }
  return needed ? [textOfType(needed)] : [];
}
