// A full read of a table against one paged scan with the database's own client, on a small and a large table.
// usage: node test/bench/tables.mjs [SCALE] [cassandra|hbase]     Scale 1 is a million rows. Build first.
// Each read runs in a new process, and is timed from before it connects. HBase's client runs inside the server's
// JVM, already connected and compiled, so it has no figure for memory.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { startService } from '../services/start.mjs';

const ROUNDS = 3;
const ROWS_IN_PARTITION = 100;

const driverClient = async ({ host, port, datacenter }) => {
  const { Client } = (await import('cassandra-driver')).default;
  return new Client({
    contactPoints: [`${host}:${port}`],
    localDataCenter: datacenter,
    socketOptions: { readTimeout: 0 },
  });
};

async function totals(conf, rowsOf, sizeOf) {
  const { Context } = await import('howdah');
  const sc = new Context({ conf, progress: false });
  const add = (a, b) => [a[0] + b[0], a[1] + b[1]];
  const found = await rowsOf(sc).aggregate([0, 0], (sum, row) => [sum[0] + 1, sum[1] + sizeOf(row)], add);
  await sc.stop();
  return found;
}

/** Each gives the number of rows and the size of their values. */
const READERS = {
  async driver(server, table) {
    const client = await driverClient(server);
    const found = [0, 0];
    let pageState;
    do {
      const page = await client.execute(`SELECT * FROM bench.${table}`, [], { prepare: true, pageState });
      for (const row of page.rows) found[1] += row.text.length + row.n;
      found[0] += page.rows.length;
      pageState = page.pageState;
    } while (pageState);
    await client.shutdown();
    return found;
  },
  cassandra: ({ host, port }, table) =>
    totals(
      { 'spark.cassandra.connection.host': `${host}:${port}` },
      (sc) => sc.cassandraTable('bench', table),
      (row) => row.text.length + row.n,
    ),
  hbase: ({ master }, table) =>
    totals(
      { 'hbase.masters': master },
      (sc) => sc.hbaseTable(table),
      ({ cells }) => cells['f:n'].length + cells['f:text'].length,
    ),
};

function inProcess(reader, server, table) {
  const args = [fileURLToPath(import.meta.url), '--read', reader, JSON.stringify(server), table];
  return JSON.parse(execFileSync(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] }));
}

const DATABASES = {
  cassandra: {
    async fill(server, table, rows) {
      const client = await driverClient(server);
      const replication = "{'class': 'SimpleStrategy', 'replication_factor': 1}";
      await client.execute(`CREATE KEYSPACE IF NOT EXISTS bench WITH replication = ${replication}`);
      await client.execute(`CREATE TABLE bench.${table} (id int, n int, score double, text text, PRIMARY KEY (id, n))`);
      const query = `INSERT INTO bench.${table} (id, n, score, text) VALUES (?, ?, ?, ?)`;
      let next = 0;
      async function lane() {
        for (let id = next++; id < rows / ROWS_IN_PARTITION; id = next++) {
          const insert = (_, n) => ({ query, params: [id, n, n / 7, `row ${id} ${n} `.repeat(8)] });
          await client.batch(Array.from({ length: ROWS_IN_PARTITION }, insert), { prepare: true, logged: false });
        }
      }
      await Promise.all([lane(), lane(), lane(), lane()]);
      await client.shutdown();
    },
    peer: (server, table) => inProcess('driver', server, table),
  },
  hbase: {
    async fill(server, table, rows) {
      await server.command(`create ${table} f \\x40 \\x80 \\xC0`);
      await server.command(`fill ${table} f ${rows}`);
    },
    async peer(server, table) {
      const [rows, bytes, ms] = (await server.command(`scan ${table}`)).split(' ').map(Number);
      return { found: [rows, bytes], ms };
    },
  },
};

async function compare(name, sizes) {
  // The tests spare the servers their optimising compiler.
  process.env.HOWDAH_JVM_FLAGS = '';
  const server = await startService(name);
  try {
    const lines = [];
    for (const rows of sizes) {
      const table = `rows${rows}`;
      await DATABASES[name].fill(server, table, rows);
      const runs = { peer: [], ours: [] };
      for (let round = 0; round < ROUNDS; round++) {
        runs.peer.push(await DATABASES[name].peer(server, table));
        runs.ours.push(inProcess(name, server, table));
        assert.equal(runs.peer[round].found[0], rows);
        assert.deepEqual(runs.ours[round].found, runs.peer[round].found);
      }
      const best = (side) => Math.min(...runs[side].map((run) => run.ms));
      const peak = (side) => Math.max(...runs[side].map((run) => run.peakMiB)) || '';
      lines.push({
        database: name,
        rows,
        'client ms': best('peer'),
        'howdah ms': best('ours'),
        'client / howdah': Number((best('peer') / best('ours')).toFixed(2)),
        'client peak MiB': peak('peer'),
        'howdah peak MiB': peak('ours'),
      });
    }
    return lines;
  } finally {
    await server.stop();
  }
}

if (process.argv[2] === '--read') {
  const [reader, server, table] = process.argv.slice(3);
  const started = performance.now();
  const found = await READERS[reader](JSON.parse(server), table);
  const ms = Math.round(performance.now() - started);
  console.log(JSON.stringify({ found, ms, peakMiB: Math.round(process.resourceUsage().maxRSS / 1024) }));
} else {
  const [scale = 1, only] = process.argv.slice(2);
  const sizes = [250_000, 1_000_000].map((rows) => Math.ceil((rows * scale) / ROWS_IN_PARTITION) * ROWS_IN_PARTITION);
  const lines = [];
  for (const name of only ? [only] : Object.keys(DATABASES)) lines.push(...(await compare(name, sizes)));
  console.table(lines);
}
