// Which manifests and files can hold rows that pass `where`.
import { orderingsOf } from '../../schema/ordering.js';
import type { ScalarType, Stored } from '../../schema/types.js';
import type { Condition, Statistics } from '../../schema/where.js';
import type { ContentFile, FieldSummary } from './manifests.js';
import { fieldAt, type Struct } from './metadata.js';
import { activeFields, type BoundField } from './partition-spec.js';
import { type Transform, transformOf } from './transforms.js';
import { boundOf } from './values.js';

/** Whether a row may pass, given the range of one partition field's values other than null. */
type RangeTest = (min: Stored, max: Stored) => boolean;

/** The conditions of a read, as they apply to the partitions of one spec. */
export class PartitionFilter {
  readonly #tests: { at: number; type: string; matchesNull: boolean; mayMatch: RangeTest }[] = [];

  constructor(spec: BoundField[], schema: Struct, conditions: Condition[]) {
    for (const condition of conditions) {
      const { id, type } = fieldAt(schema, condition.path) ?? {};
      for (const field of activeFields(spec)) {
        // An earlier snapshot may have a date where the table now has a timestamp.
        const bound = field['source-id'] === id && typeof type === 'string' && transformOf(field.transform, type);
        if (!bound) continue;
        const { matchesNull } = condition;
        this.#tests.push({
          at: spec.indexOf(field),
          type: bound.type,
          matchesNull,
          mayMatch: rangeTest(bound, condition),
        });
      }
    }
  }

  keepsManifest(summaries: FieldSummary[] | null | undefined): boolean {
    return this.#tests.every(({ at, type, matchesNull, mayMatch }) => {
      const summary = summaries?.[at];
      if (!summary || (matchesNull && summary.contains_null)) return true;
      const [min, max] = [boundOf(type, summary.lower_bound), boundOf(type, summary.upper_bound)];
      return min === undefined || max === undefined || mayMatch(min, max);
    });
  }

  keepsFile({ partition }: ContentFile): boolean {
    return this.#tests.every(({ at, matchesNull, mayMatch }) =>
      partition[at] === null ? matchesNull : mayMatch(partition[at], partition[at]),
    );
  }
}

function rangeTest({ apply, sourceRange }: Transform, condition: Condition): RangeTest {
  if (sourceRange) return (min, max) => condition.mayMatch({ ...sourceRange(min, max), nulls: 0 });
  const { operator, operands } = condition.clause;
  if (operator !== 'in') return () => true;
  const [ordering] = orderingsOf(condition.type as ScalarType);
  const buckets: number[] = [];
  for (const operand of operands.filter((each) => each !== null)) {
    const key = ordering.place(operand)?.at;
    // Text that is compared with a number has many spellings, and so may be in any bucket.
    if (key === undefined || (typeof key === 'number' && !Number.isInteger(key))) return () => true;
    buckets.push(apply(key) as number);
  }
  return (min, max) => buckets.some((bucket) => bucket >= (min as number) && bucket <= (max as number));
}

export function statisticsOf(file: ContentFile, schema: Struct, path: string[]): Statistics | undefined {
  const { id, type } = fieldAt(schema, path) ?? {};
  if (id === undefined || typeof type !== 'string') return undefined;
  // Writers differ on whether a field of a null struct counts as null.
  const nulls = path.length === 1 ? file.null_value_counts?.get(id) : undefined;
  return {
    min: boundOf(type, file.lower_bounds?.get(id)),
    max: boundOf(type, file.upper_bounds?.get(id)),
    nulls: nulls === undefined ? undefined : Number(nulls),
    count: Number(file.record_count),
  };
}
