const record = (name, fields, more = {}) => ({ type: 'record', name, fields, ...more });

/** Inferred: small whole numbers are marked with `readAs`, and Parquet keeps the union in its footer. */
const inferred = [
  { small: 1, large: 2n ** 60n, mixed: 'one', nested: { count: -5, list: [1, 2] } },
  { small: null, large: -1n, mixed: 2.5, nested: null },
];

const declared = record(
  'Order',
  [
    { name: 'tiny', type: { type: 'int', parquetType: 'INT_8' }, doc: 'A byte.' },
    { name: 'unsigned', type: { type: 'long', parquetType: 'UINT_32' } },
    { name: 'json', type: { type: 'string', parquetType: 'JSON' } },
    { name: 'count', type: { type: 'long', readAs: 'number' }, default: 0 },
    { name: 'state', type: { type: 'enum', name: 'State', symbols: ['open', 'paid'] } },
    { name: 'measure', type: ['null', 'float', 'double'] },
    {
      name: 'byId',
      type: {
        type: 'array',
        logicalType: 'map',
        items: record('Entry', [
          { name: 'key', type: 'int' },
          { name: 'value', type: 'string' },
        ]),
      },
    },
  ],
  { doc: 'With every attribute that is Howdah’s own.' },
);

const orders = [
  {
    tiny: -128,
    unsigned: 4294967295n,
    json: '{"a":1}',
    count: 7,
    state: 'paid',
    measure: { float: 1.5 },
    byId: new Map([[1, 'one']]),
  },
  { tiny: 127, unsigned: 0n, json: '[]', count: 2 ** 40, state: 'open', measure: { double: 0.1 }, byId: new Map() },
];

/** What the Avro and Parquet files in fixtures/compatibility/0.1 hold, and the schema that release 0.1 was given. */
export const storedTables = ['avro', 'parquet'].flatMap((format) => [
  { name: `inferred.${format}`, format, records: inferred },
  { name: `attributes.${format}`, format, records: orders, schema: declared },
]);
