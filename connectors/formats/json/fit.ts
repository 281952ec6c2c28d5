import type { Limits } from '../../base/conf/limits.js';
import { type ErrorDetails, hasCode, located, messageOf } from '../../base/errors.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { orderedObject } from '../../base/key-order.js';
import { BatchBuilder } from '../../schema/columns/builders.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { Conformer } from '../../schema/conform.js';
import { inferType } from '../../schema/infer.js';
import { asUnion, mergeTypes } from '../../schema/merge.js';
import { misfit } from '../../schema/misfit.js';
import { textOfType } from '../../schema/serialize.js';
import { isRecord, MARK, type RecordType, type Type, withoutNull } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';

/** Puts records into columns of the dataset's type. One that a wider type would hold is a misfit; any other is bad. */
export class RecordFitter {
  readonly #type: RecordType;
  readonly #isWhole: boolean;
  readonly #file: InputFile;
  readonly #limits: Limits;
  readonly #conformer: Conformer;
  readonly #builder: BatchBuilder;

  constructor(type: RecordType, isWhole: boolean, file: InputFile, limits: Limits) {
    this.#type = type;
    this.#isWhole = isWhole;
    this.#file = file;
    this.#limits = limits;
    this.#conformer = new Conformer(type, 'inferred', limits);
    this.#builder = new BatchBuilder(type);
  }

  fit(records: unknown[], placeOf: (index: number) => ErrorDetails = () => ({})): ColumnBatch {
    for (const [index, whole] of records.entries()) {
      const record = this.#isWhole ? whole : only(whole, this.#type, (field) => field !== undefined);
      try {
        this.#builder.add(this.#conformer.conform(record));
      } catch (error) {
        if (!hasCode(error, 'TYPE_MISMATCH')) throw error;
        const place = { uri: this.#file.uri, ...placeOf(index) };
        const inferred = only(record, this.#type, (field) => !field?.attributes[MARK]);
        const wider = inferType([inferred], this.#limits);
        if (textOfType(mergeTypes(this.#type, wider, asUnion)) !== textOfType(this.#type)) {
          throw misfit(messageOf(error), wider, place);
        }
        this.#file.badRecord(located(error, place), stringifyJson(whole));
      }
    }
    return this.#builder.finish();
  }
}

/** The value with only the keys whose fields pass `test`, at any depth. */
function only(value: unknown, declared: Type, test: (field?: RecordType['fields'][number]) => boolean): unknown {
  const type = withoutNull(declared);
  if (type.kind === 'array' && Array.isArray(value)) return value.map((item) => only(item, type.items, test));
  if (type.kind !== 'record' || !isRecord(value)) return value;
  const entries = Object.entries(value).flatMap(([key, inner]): [string, unknown][] => {
    const field = type.fields.find(({ name }) => name === key);
    return test(field) ? [[key, field ? only(inner, field.type, test) : inner]] : [];
  });
  return orderedObject(entries);
}
