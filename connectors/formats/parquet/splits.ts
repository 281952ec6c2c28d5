// Which rows a range of bytes stands for, and which row groups are worth reading.
import type { ByteRange } from '../../datasets/input/splits.js';
import { type RecordType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import type { Condition } from '../../schema/where.js';
import type { Group, ParquetFile } from './footer.js';
import type { Node } from './layout.js';
import { legacyDatesOf } from './legacy-dates.js';
import type { Chunk } from './metadata.js';
import { soundStatistics, statisticsOf } from './statistics.js';

/** Every task that shares a row group reads its dictionaries and passes over the pages before its own. */
const MIN_SHARE = 4 << 20;
/** A reader holds a page of each column. Where those are larger than this together, a second reader is not worth it. */
const MAX_SHARED_PAGES = 64 << 20;

/** A range of bytes owns the same share of a row group's rows as it has of its bytes. */
export function rowsIn({ rows, start, end }: Group, range: ByteRange): [from: number, to: number] {
  const rowAt = (offset: number) =>
    offset >= end ? rows : Math.floor((rows * Math.max(0, offset - start)) / (end - start));
  return [rowAt(range.start), rowAt(range.end)];
}

/**
 * Ranges of about `splitSize` bytes that hold the `wanted` row groups, and end between row groups. Only where a file
 * has fewer of those than the `partitions` that are asked for is one shared out.
 */
export function rangesOf(wanted: Group[], splitSize: number, partitions: number): ByteRange[] {
  const bytes = wanted.reduce((sum, { start, end }) => sum + end - start, 0);
  const needed = Math.max(1, Math.ceil(bytes / splitSize - 0.1));
  // The same number for each thread, so that none is idle at the end.
  const even = Math.ceil(needed / partitions) * partitions;
  const goal = bytes / Math.max(needed, Math.min(even, Math.floor(bytes / MIN_SHARE)));
  const ranges: ByteRange[] = [];
  let [before, share] = [0, -1];
  for (const { start, end, pageBytes } of wanted.toSorted((a, b) => a.start - b.start)) {
    const size = end - start;
    const last = ranges.at(-1);
    const previous = share;
    share = Math.floor((before + size / 2) / goal);
    before += size;
    const readers = pageBytes > MAX_SHARED_PAGES ? 1 : Math.floor(partitions / wanted.length);
    const parts = Math.min(readers, Math.floor(size / Math.max(goal * 0.9, MIN_SHARE)));
    if (last && (start < last.end || (share === previous && parts < 2))) last.end = Math.max(last.end, end);
    else {
      const count = Math.max(1, parts);
      const cut = (part: number) => start + Math.floor((size * part) / count);
      for (let part = 0; part < count; part++) ranges.push({ start: cut(part), end: cut(part + 1) });
    }
  }
  return ranges;
}

/** The row groups whose statistics leave room for a row that meets every condition. */
export function groupsThatMayMatch({ footer, layout, type, groups }: ParquetFile, conditions: Condition[]): Group[] {
  const tests = conditions.flatMap((condition) => {
    const found = leafAt(layout, type, condition.path);
    if (!found) return [];
    const { leaf } = found;
    const legacy = legacyDatesOf(footer, found.type);
    return (chunks: Chunk[], rows: number) => {
      const stated = soundStatistics(chunks[leaf.index], leaf, footer);
      const statistics = statisticsOf(stated, rows, leaf.element, found.type);
      // Older writers left the nulls of an enclosing record out of the count.
      if (leaf.path.length > 1 && statistics.nulls === 0) statistics.nulls = undefined;
      const mayMove = legacy && (statistics.min === undefined || legacy.isOld(statistics.min));
      return condition.mayMatch(mayMove ? { ...statistics, min: undefined, max: undefined } : statistics);
    };
  });
  if (tests.length === 0) return groups;
  return groups.filter((group) => {
    const chunks = group.chunks();
    return tests.every((test) => test(chunks, group.rows));
  });
}

/** The scalar at the end of a path through records. */
function leafAt(layout: Node, root: RecordType, path: string[]) {
  let [node, type]: [Node | undefined, Type | undefined] = [layout, root];
  for (const name of path) {
    const fields: RecordType['fields'] = type?.kind === 'record' ? type.fields : [];
    const field = fields.find((each) => each.name === name);
    node = node?.children.find((child) => child.name === name);
    type = field && withoutNull(field.type);
  }
  return node?.kind === 'leaf' && type ? { leaf: node.leaves[0], type: type as ScalarType } : undefined;
}
