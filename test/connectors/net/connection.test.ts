import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { Connection } from '../../../connectors/net/connection.js';

async function connectTo(serve, timeoutMs = 30_000) {
  const server = createServer((socket) => serve(socket.on('error', () => {}))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = { host: '127.0.0.1', port: server.address().port };
  const connection = await Connection.open(address, { peer: 'the echo', timeoutMs, connectTimeoutMs: 30_000 });
  onTestFinished(() => {
    connection.close();
    server.close();
  });
  return connection;
}

test('frames of every size come back whole, and stay unchanged', async () => {
  const connection = await connectTo((socket) => socket.pipe(socket));
  const sent = [0, 1, 16_380, 70_000, 9_000_000, 5].map((size) => randomBytes(size));
  const writes = Promise.all(sent.map((frame) => connection.writeFrame(frame)));
  const received = [];
  while (received.length < sent.length) received.push(await connection.readFrame());
  await writes;
  expect(received.map((frame, i) => frame.equals(sent[i]))).toEqual(sent.map(() => true));
});

test('bytes that came before the end are read, and then the end is an error', async () => {
  const connection = await connectTo((socket) => socket.end('abc'));
  expect(String(await connection.read(2))).toBe('ab');
  await expect(connection.read(2)).rejects.toThrow(/connection to the echo at 127.0.0.1:\d+ broke/);
  expect(connection.closed).toBe(true);
});

test('silence ends a read and a write', async () => {
  await expect((await connectTo(() => {}, 40)).read(1)).rejects.toThrow(/no answer in 0.04 s/);
  await expect((await connectTo(() => {}, 40)).write(Buffer.alloc(64 << 20))).rejects.toThrow(/no answer/);
});

test('time in which this thread is blocked is not held against the server', async () => {
  const connection = await connectTo((socket) => socket.pipe(socket), 200);
  await connection.write(Buffer.from('x'));
  const reply = connection.read(1);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
  expect(String(await reply)).toBe('x');
});

test('a server that speaks another protocol is refused at once', async () => {
  const connection = await connectTo((socket) => socket.write('HTTP/1.1 400 Bad Request'));
  await expect(connection.readFrame()).rejects.toThrow(/Check the port/);
});
