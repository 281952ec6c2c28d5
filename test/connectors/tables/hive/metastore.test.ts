// Faults and quirks that the real metastore does not show.
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { HowdahError } from '../../../../connectors/base/errors.js';
import { ioContext } from '../../../../connectors/base/io-context.js';
import { encodeMessage, MESSAGE, readMessage } from '../../../../connectors/net/thrift/binary.js';
import { readBatches, writeBatches } from '../../../../connectors/standalone.js';
import { definitionOf } from '../../../../connectors/tables/hive/definition.js';
import { METHODS } from '../../../../connectors/tables/hive/messages.js';
import { withMetastore } from '../../../../connectors/tables/hive/metastore.js';
import { sparkParameters } from '../../../../connectors/tables/hive/spark-schema.js';
import { CLASSES } from '../../../../connectors/tables/hive/storage.js';
import { typeOfColumns } from '../../../../connectors/tables/hive/types.js';
import { write } from '../../schema/support.js';
import '../../../../connectors/catalog.js';
import { localContext } from '../../../support/contexts.js';
import { fails } from '../../../support/failures.js';
import { survivesMutation } from '../../../support/mutate.js';
import { scratch } from '../../../support/scratch.js';
import { closedPort, listen } from '../../../support/sockets.js';
import { toArray } from '../../../support/text-samples.js';

const NAME = { dbName: 'db', tableName: 't' };
const COLUMNS = [
  { name: 'id', type: 'int' },
  { name: 'tags', type: 'map<string,array<decimal(5,2)>>' },
];
const KEYS = [{ name: 'kind', type: 'string' }];

function tableAt(location, { serde = {}, ...more } = {}) {
  const [serializationLib, inputFormat] = CLASSES.text;
  const sd = { cols: COLUMNS, location, inputFormat, serdeInfo: { serializationLib, parameters: serde } };
  return { ...NAME, sd, partitionKeys: [], parameters: {}, ...more };
}

/** Each handler gives a result struct, or `'hang up'`. A method with none is unknown. */
async function mock(handlers) {
  const calls = [];
  const server = createServer(async (socket) => {
    const chunks = socket[Symbol.asyncIterator]();
    const receive = async () => (await chunks.next()).value ?? Promise.reject(new Error('closed'));
    for (;;) {
      const call = await readMessage(receive, ({ method }) => METHODS[method].args).catch(() => undefined);
      if (!call) return;
      calls.push(call);
      const result = await handlers[call.method]?.(call.body);
      if (result === 'hang up') return void socket.destroy();
      socket.write(
        result
          ? encodeMessage({ ...call, type: MESSAGE.reply }, METHODS[call.method].result, result)
          : encodeMessage({ ...call, type: MESSAGE.exception }, { type: [2, 'i32'] }, { type: 1 }),
      );
    }
  });
  const address = await listen(server);
  return { address, uri: `hive://${address}/db/t`, calls };
}

const ask = (uris, action, settings = {}) =>
  withMetastore(uris, { conf: new Conf({ 'hive.metastore.connect.retries': 1, ...settings }) }, action);
const read = async (uri, options = {}) => (await toArray(readBatches('hivetable', uri, options))).flat();
const serving = (table) => ({ get_table_req: () => ({ value: { table } }) });

/** Gives the bytes in pieces of `size`. */
function decode(bytes, fields, size = bytes.length) {
  let at = 0;
  async function receive() {
    if (at >= bytes.length) throw new HowdahError('CONNECTION_FAILED', 'The reply ends.');
    at += size;
    return bytes.subarray(at - size, at);
  }
  return readMessage(receive, () => fields);
}
const header = { type: MESSAGE.reply, method: 'm', sequence: 1 };

test('fields of a newer server are sent back, however the reply is cut', async () => {
  const known = { name: [1, 'string'] };
  const newer = { ...known, id: [25, 'i64'], more: [26, { map: { list: { struct: { is: [1, 'bool'] } } } }] };
  const value = { name: 'é', id: -(2n ** 60n), more: { a: [{ is: true }], b: [] } };
  const { body } = await decode(encodeMessage(header, newer, value), known, 1);
  const changed = encodeMessage(header, known, { ...body, name: 'b' });
  expect((await decode(changed, newer)).body).toEqual({ ...value, name: 'b' });
});

test('a damaged reply is refused or read', async () => {
  const parameters = sparkParameters(typeOfColumns([...COLUMNS, ...KEYS]), ['kind']);
  const table = tableAt('/t', { serde: { 'field.delim': '|' }, partitionKeys: KEYS, parameters });
  const { result } = METHODS.get_table_req;
  const tally = await survivesMutation(encodeMessage(header, result, { value: { table } }), async (mutant) => {
    const { value } = (await decode(mutant, result, 100)).body;
    if (value) await definitionOf(value.table, ioContext());
  });
  expect(Math.min(tally.read, tally.refused)).toBeGreaterThan(0);

  const partitions = METHODS.get_partitions_by_names.result;
  const value = [{ ...NAME, values: ['a'], sd: table.sd, parameters }];
  const { refused } = await survivesMutation(encodeMessage(header, partitions, { value }), (mutant) =>
    decode(mutant, partitions),
  );
  expect(refused).toBeGreaterThan(0);
});

test('a read moves on to the next metastore, and a creation is never sent twice', async () => {
  const broken = await mock({ get_all_databases: () => 'hang up', create_table: () => 'hang up' });
  const sound = await mock({ get_all_databases: () => ({ value: ['db'] }), create_table: () => ({}) });
  const closed = `thrift://127.0.0.1:${await closedPort()}`;
  const uris = [closed, broken.address, sound.address];
  expect(await ask(uris, (client) => client.databaseNames())).toEqual(['db']);
  await fails(
    ask(uris, (client) => client.createTable(tableAt('/t'))),
    'CONNECTION_FAILED',
  );
  expect(sound.calls.map(({ method }) => method)).not.toContain('create_table');
});

test('says what is wrong with the address or the settings', async () => {
  const names = (uris, settings) => ask(uris, (client) => client.databaseNames(), settings);
  const web = await listen(createServer((socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n')));
  await fails(names([web]), 'CORRUPT_DATA', 'Check the port');
  await fails(names([]), 'INVALID_ARGUMENT', 'hive.metastore.uris');
  await fails(names([web], { 'hive.metastore.use.SSL': true }), 'UNSUPPORTED', 'use.SSL');
  const silent = await listen(createServer());
  await fails(names([silent], { 'hive.metastore.client.socket.timeout': '20ms' }), 'CONNECTION_FAILED', 'no answer');
  await fails(read(`hive://${web}/db/t|u`), 'INVALID_ARGUMENT', 'letters, digits');
});

test('an old metastore is asked with get_table, and text has the delimiters of its table', async () => {
  const folder = scratch({ '000000_0': 'head\n1\ta:1.5\x041\n', 'HIVE_UNION_SUBDIR_1/000000_0': 'head\n2\tNA\n' });
  const serde = { 'serialization.format': '9', 'mapkey.delim': ':', 'serialization.null.format': 'NA' };
  const table = tableAt(`file:${folder}`, { serde, parameters: { 'skip.header.line.count': '1' } });
  const { uri } = await mock({ get_table: () => ({ value: table }) });
  expect(await read(uri)).toEqual([
    { id: 1, tags: new Map([['a', ['1.50', '1.00']]]) },
    { id: 2, tags: null },
  ]);
  table.parameters['skip.footer.line.count'] = '1';
  await fails(read(uri), 'UNSUPPORTED', 'skip.footer.line.count');
});

test('a Hive table that lies over a Delta table is refused', async () => {
  const { uri } = await mock(serving(tableAt(scratch({ '_delta_log/0.json': '{}', part: '1\x01\n' }))));
  await fails(read(uri), 'UNSUPPORTED', 'a Delta table');
  await fails(writeBatches('hivetable', uri, [[{ id: 1 }]], { mode: 'overwrite' }), 'UNSUPPORTED', 'a Delta table');
});

test('the values of `where` are not sent', async () => {
  const { uri, calls } = await mock({
    ...serving(tableAt('/t', { partitionKeys: KEYS })),
    get_partition_names: () => ({ value: ['kind=a'] }),
  });
  expect(await read(uri, { where: { kind: 'x" or kind != "' } })).toEqual([]);
  expect(JSON.stringify(calls)).not.toContain('or kind');
});

test('partitions are registered after their files are committed, and not if the table has changed', async () => {
  const folder = scratch();
  let table = tableAt(folder, { partitionKeys: KEYS });
  const rows = async () => (await toArray(readBatches('text', folder))).flat();
  let committed: unknown[] = [];
  const { uri } = await mock({
    get_table_req: () => ({ value: { table } }),
    get_partition_names: () => ({ value: [] }),
    async add_partitions_req() {
      committed = await rows();
      return { 3: { message: 'The database is down' } };
    },
  });
  const append = (batches) => writeBatches('hivetable', uri, batches, { mode: 'append' });
  await fails(append([[{ id: 1, kind: 'a' }]]), 'IO_FAILED', /files are committed.*MSCK REPAIR.*database is down/);
  expect(committed).toEqual(['1\x01\\N']);

  function* altering() {
    yield Array.from({ length: 5000 }, () => ({ id: 2, kind: 'b' }));
    table = { ...table, parameters: { transactional: 'true' } };
  }
  await fails(append(altering()), 'CONFLICT', 'altered during this save');
  expect(await rows()).toEqual(committed);
});

test("a conversion reads text in the table's types, whatever the case of its names", async () => {
  const amount = '12345678901234567.89';
  const inbox = scratch({
    'a.csv': `Code,amount,at\n1.10,${amount},2026-01-31 08:15:00.123456789\n`,
    'b.jsonl': `{"AMOUNT":${amount}}\n`,
  });
  const table = tableAt(scratch());
  table.sd.cols = [
    { name: 'code', type: 'string' },
    { name: 'amount', type: 'decimal(20,2)' },
    { name: 'at', type: 'timestamp' },
  ];
  const [{ uri }, sc] = [await mock(serving(table)), localContext({ master: 'local[1]' })];
  await sc.convert(join(inbox, 'a.csv'), uri, { mode: 'append', inferTypes: true });
  await sc.convert(join(inbox, 'b.jsonl'), uri, { mode: 'append' });
  expect(new Set(await read(uri))).toEqual(
    new Set([
      { code: '1.10', amount, at: '2026-01-31T08:15:00.123456789Z' },
      { code: null, amount, at: null },
    ]),
  );
});

test('columns that lack a field of an Avro table get its default, as records do', async () => {
  const fields = [
    { name: 'id', type: 'int' },
    { name: 'unit', type: ['string', 'null'], default: 'kg' },
  ];
  const parameters = { 'avro.schema.literal': JSON.stringify({ type: 'record', name: 'Row', fields }) };
  const table = tableAt(scratch(), { parameters });
  [table.sd.serdeInfo.serializationLib, table.sd.inputFormat] = CLASSES.avro;
  const [{ uri }, source] = [await mock(serving(table)), scratch()];
  await writeBatches('hivetable', uri, [[{ id: 1 }]], { mode: 'append' });
  await writeBatches('parquet', source, [[{ id: 1 }]], { types: { id: 'int' }, mode: 'append' });
  await localContext({ master: 'local[1]' }).convert(source, uri, { mode: 'append' });
  expect(await read(uri)).toEqual(Array(2).fill({ id: 1, unit: 'kg' }));
});

test("an ORC table's timestamps can be read as instants", async () => {
  const table = tableAt(scratch());
  table.sd.cols = [{ name: 'at', type: 'timestamp' }];
  [table.sd.serdeInfo.serializationLib, table.sd.inputFormat] = CLASSES.orc;
  const path = await write('orc', [[{ at: '2026-01-31T12:00:00Z' }]], { types: { at: 'timestamp' }, codec: 'none' });
  // As if another program had written it, an hour east.
  const bytes = readFileSync(path, 'latin1').replaceAll('UTC', 'CET').replaceAll('howdah', 'others');
  writeFileSync(join(table.sd.location, 'a.orc'), bytes, 'latin1');
  const { uri } = await mock(serving(table));
  expect(await read(uri)).toEqual([{ at: '2026-01-31T12:00:00.000000000Z' }]);
  expect(await read(uri, { timestamps: 'instant' })).toEqual([{ at: '2026-01-31T11:00:00.000000000Z' }]);
});
