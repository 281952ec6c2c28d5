// What a footer says of the values in a column chunk.
import { storedAt } from '../../schema/columns/stored.js';
import { integerOfBytes } from '../../schema/decimal.js';
import type { ScalarType } from '../../schema/types.js';
import type { Statistics } from '../../schema/where.js';
import { fromPhysical } from './from-physical.js';
import type { Leaf } from './layout.js';
import { type Chunk, type ChunkStatistics, type Element, type Footer, Physical, valueWidth } from './metadata.js';
import { annotationOf } from './to-avro.js';
import { plainValues } from './values.js';

/** Whether the format gives the type's values an order. */
export function isOrdered(element: Element): boolean {
  const isUnknown = element.logical !== undefined && Object.keys(element.logical).length === 0;
  return element.type !== Physical.INT96 && !isUnknown && !/^(INTERVAL|GEO|UNKNOWN)/.test(annotationOf(element));
}

/** A chunk's statistics, without the bounds that its writer may have found in a wrong order. */
export function soundStatistics({ statistics = {} }: Chunk, { element, index }: Leaf, footer: Footer): ChunkStatistics {
  const { signedMin, signedMax, ...stated } = statistics;
  const nulls = stated.nulls !== undefined && stated.nulls >= 0 ? stated.nulls : undefined;
  const annotation = annotationOf(element);
  const isBytes = element.type === Physical.BYTE_ARRAY || element.type === Physical.FIXED_LEN_BYTE_ARRAY;
  if (!isOrdered(element)) return { nulls };
  if (!isBytes && !annotation.startsWith('UINT')) {
    return stated.min && stated.max ? { ...stated, nulls } : { nulls, min: signedMin, max: signedMax };
  }
  // Arrow compared the bytes of decimals wrongly until its version 4.
  const isFaulty = annotation === 'DECIMAL' && /^parquet-cpp(-arrow)? version [0-3]\./.test(footer.createdBy ?? '');
  return footer.columnOrders?.[index]?.byType && !isFaulty ? { ...stated, nulls } : { nulls };
}

/** The bounds as stored values. Text stays as bytes, since a bound that was cut short need not be UTF-8. */
export function statisticsOf(stated: ChunkStatistics, count: number, element: Element, type: ScalarType): Statistics {
  const width = valueWidth(element);
  const isDecimal = type.logical?.name === 'decimal';
  // A bound need not be a valid time of day.
  const counted = type.logical?.name === 'time' ? { ...type, logical: undefined } : type;
  const decoded = (bytes: Buffer | undefined) => {
    if (!bytes || (width > 0 && bytes.length !== width) || type.kind === 'null') return undefined;
    if (isDecimal && element.type !== Physical.INT32 && element.type !== Physical.INT64)
      return BigInt(integerOfBytes(bytes));
    return width === 0 ? bytes : storedAt(type, fromPhysical(plainValues(bytes, 1, element), counted), 0);
  };
  return { min: decoded(stated.min), max: decoded(stated.max), nulls: stated.nulls, count };
}
