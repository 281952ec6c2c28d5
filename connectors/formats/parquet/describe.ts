import type { FileDescription } from '../../datasets/typed/schema-input-format.js';
import { COMPRESSIONS } from './codecs.js';
import { type ParquetFile, SCHEMA_KEY } from './footer.js';
import { marksLegacyDates } from './legacy-dates.js';
import { Compression, RowGroup } from './metadata.js';

/** What a footer says, for `inspect` and for a conversion. */
export function descriptionOf({ footer, layout, type, groups, rows }: ParquetFile): FileDescription {
  const compression =
    (footer.rowGroups[0] && RowGroup.decode(footer.rowGroups[0]).columns[0]?.chunk?.codec) ?? Compression.UNCOMPRESSED;
  const codec = Object.entries(COMPRESSIONS).find(([, known]) => known === compression)?.[0];
  const pairs = (footer.metadata ?? []).filter(({ key }) => key !== SCHEMA_KEY);
  const marks = pairs.filter(({ key, value }) => marksLegacyDates(key, value));
  const kept = pairs.filter((pair) => !marks.includes(pair));
  const losses = footer.schema
    .filter(({ logical }) => logical && Object.keys(logical).length === 0)
    .map(({ name }) => `The Parquet type of the field '${name}' is not known, so only the type beneath it is kept.`);
  if (marks.length > 0) {
    const keys = marks.map(({ key }) => key).join(', ');
    losses.push(
      `The Parquet metadata ${keys} is dropped, as dates and timestamps are rebased from the Julian calendar.`,
    );
  }
  let nullColumns = layout.children.filter(({ kind, optional }) => kind === 'leaf' && optional);
  for (const group of groups) {
    const chunks = nullColumns.length > 0 ? group.chunks() : [];
    nullColumns = nullColumns.filter(({ leaves }) => chunks[leaves[0].index].statistics?.nulls === group.rows);
  }
  return {
    type,
    ...(codec !== 'none' && { codec: codec ?? Compression[compression]?.toLowerCase() }),
    details: {
      rows,
      rowGroups: footer.rowGroups.length,
      createdBy: footer.createdBy,
      ...(pairs.length > 0 && { metadata: Object.fromEntries(pairs.map(({ key, value }) => [key, value])) }),
    },
    nullColumns: nullColumns.map(({ name }) => name),
    metadata: Object.fromEntries(kept.map(({ key, value = '' }) => [key, value])),
    losses,
  };
}
