// Records are made from columns. All the fields of one kind are parsed as a single column, row after row, because a
// column for each takes 4.5 times as long where 20,000 of them leave few rows in a batch.
import { losesOrder, withKeyOrder } from '../../base/key-order.js';
import { Memo } from '../../base/memo.js';
import { propertySource } from '../../base/text/properties.js';
import { parseScalars } from '../../containers/text/parse-scalars.js';
import type { ReadPlan } from '../../datasets/typed/options.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { valuesOf } from '../../schema/columns/records.js';
import { formOfType, type ScalarType, withoutNull } from '../../schema/types.js';
import { inferredValue, isText } from './column-types.js';
import { emptyIsNull } from './dialect.js';
import type { Layout } from './layout.js';
import type { CsvReadOptions, CsvRecord } from './options.js';
import type { Rows } from './rows.js';

/** A `given` field is text that the option `types` makes something else, once `where` has left its record. */
const KINDS = { text: 'string', given: 'string', number: 'double', boolean: 'boolean' } as const;
type Kind = keyof typeof KINDS;

type Assembler = (count: number, values: unknown[][]) => CsvRecord[];

const assemblers = new Memo<string, Assembler>(100);

/** A value that does not fit its inferred type stays text, with a warning. */
export function recordMaker(
  { columns, dialect: { nullValues } }: Layout,
  options: CsvReadOptions & ReadPlan,
  scan: Scan,
  warn: (message: string) => void,
): (rows: Rows) => CsvRecord[] {
  const kinds = kindsOf(columns, scan);
  const groups = [...new Set(kinds)].flatMap((kind) =>
    kind ? { kind, places: [...columns.keys()].filter((at) => kinds[at] === kind) } : [],
  );

  function valuesOfKind(rows: Rows, kind: Kind, places: number[]): unknown[] {
    const texts = rows.texts(places, kind !== 'text' || emptyIsNull(options));
    const { bytes, starts, ends } = texts;
    // In a column that is not text, quotes cannot make a value of what stands for null.
    const orNull = (text: unknown) => (text === '' || nullValues.includes(text as string) ? null : text);
    const late = new Map<number, unknown>();
    function other(at: number) {
      const text = orNull(bytes.toString(undefined, starts[at], ends[at]));
      const value = text === null ? null : inferredValue(bytes, starts[at], ends[at]);
      if (value === null || typeof value === kind) return value as number | boolean | null;
      const name = columns[places[at % places.length]];
      warn(`column '${name}' has values that are no ${kind}; they stay text. Set types to give it one type.`);
      late.set(at, text);
      return null;
    }
    const type: ScalarType = { kind: KINDS[kind], attributes: {} };
    const values = valuesOf(
      type,
      parseScalars(type, texts, { other, bigIntegers: false, codes: true, capitals: true }),
    );
    for (const [at, text] of late) values[at] = text;
    return kind === 'given' ? values.map(orNull) : values;
  }

  const assemble = assemblerOf(columns, groups);
  const names = columns.filter((_, at) => kinds[at]);
  const needsOrder = options.keepsOrder && losesOrder(names);
  return (rows) => {
    const records = assemble(
      rows.count,
      groups.map(({ kind, places }) => valuesOfKind(rows, kind, places)),
    );
    return needsOrder ? records.map((record) => withKeyOrder(record, names)) : records;
  };
}

/** Undefined for a column that is not wanted. */
function kindsOf(columns: string[], scan: Scan): (Kind | undefined)[] {
  const forms = new Map(scan.type?.fields.map(({ name, type }) => [name, formOfType(withoutNull(type))]));
  return columns.map((name) => {
    const [given, form] = [scan.overrides.get(name), forms.get(name)];
    if (scan.type && !scan.isWhole && !form) return undefined;
    if (given) return isText(withoutNull(given)) ? 'text' : 'given';
    return form === 'boolean' ? 'boolean' : form === 'number' || form === 'bigint' ? 'number' : 'text';
  });
}

/** Generated, because one object literal is several times faster than adding fields one by one. */
function assemblerOf(columns: string[], groups: { places: number[] }[]): Assembler {
  const properties: string[] = [];
  for (const [group, { places }] of groups.entries()) {
    for (const [at, place] of places.entries()) {
      properties[place] = `${propertySource(columns[place])}: values${group}[row * ${places.length} + ${at}]`;
    }
  }
  const body = `const [${groups.map((_, group) => `values${group}`)}] = values, records = new Array(count);
    for (let row = 0; row < count; row++) records[row] = {${properties.filter(Boolean)}};
    return records;`;
  return assemblers.get(body, () => new Function('count', 'values', body) as Assembler);
}
