import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import type { FileSystem, ReadRange } from '../stores/file-system.js';
import type { StorePath } from '../stores/registry.js';
import { gather, writeAll } from '../stores/whole-file.js';
import type { Check } from './check.js';

export interface StoreCheckOptions {
  /** Matches the file names that the server itself does not allow. */
  refusedNames?: RegExp;
}

/**
 * What every FileSystem must do. Each check calls `open` and works in a new folder below its path, which it leaves
 * behind. Run them one at a time.
 *
 * @example
 * for (const { name, run } of storeChecks(() => openStore('scratch', new Conf()))) test(name, run);
 */
export function storeChecks(
  open: () => Promise<Pick<StorePath, 'fs' | 'path'>>,
  { refusedNames = /$^/ }: StoreCheckOptions = {},
): Check[] {
  const checks: Check[] = [];
  let fs: FileSystem;
  let root: string;

  function test(name: string, body: () => Promise<void>): void {
    async function run(): Promise<void> {
      const store = await open();
      fs = store.fs;
      root = `${store.path.replace(/\/$/, '')}/${randomUUID()}`;
      await body();
    }
    checks.push({ name, run });
  }

  const at = (name: string) => `${root}/${name}`;
  const bytes = (name: string, range?: ReadRange) => gather(fs.read(at(name), range));
  const text = async (name: string, range?: ReadRange) => (await bytes(name, range)).toString();
  const names = async (path: string, options?: { prefix: string }) =>
    (await fs.list(path, options)).map((status) => status.path.slice(root.length + 1)).sort();
  const put = async (name: string, content: string | Buffer = name, options?: { overwrite: boolean }) =>
    writeAll([Buffer.from(content)], await fs.create(at(name), options));
  const failure = (action: Promise<unknown>, code: string) =>
    assert.rejects(action, (error: Error) => {
      includes(error, { name: 'HowdahError', code });
      return error.message.includes(root);
    });

  test('describes files, folders and nothing', async () => {
    await put('a/b/file', 'hello');
    const status = await fs.stat(at('a/b/file'));
    includes(status, { path: at('a/b/file'), type: 'file', size: 5 });
    assert.ok(status && status.blockSize > 0);
    assert.ok(Math.abs(status.modified - Date.now()) < 60_000);
    includes(await fs.stat(at('a')), { path: at('a'), type: 'directory', size: 0 });
    includes(await fs.stat('/'), { path: '/', type: 'directory' });
    assert.equal(await fs.stat(at('a/b/fil')), undefined);
    assert.equal(await fs.stat(at('a/b/file/below')), undefined);
  });

  test('lists the children of a folder, as stat describes them', async () => {
    await Promise.all(['in/a', 'in/ab', 'in/b', 'in/sub/deep', 'in-old/x'].map((name) => put(name)));
    assert.deepEqual(await names(at('in')), ['in/a', 'in/ab', 'in/b', 'in/sub']);
    assert.deepEqual(
      (await names(at('in'), { prefix: 'a' })).filter((name) => name.startsWith('in/a')),
      ['in/a', 'in/ab'],
    );
    for (const child of await fs.list(at('in'))) {
      const { path, type, size, version } = (await fs.stat(child.path)) ?? {};
      assert.deepEqual([child.path, child.type, child.size, child.version], [path, type, size, version]);
    }
    await failure(fs.list(at('missing')), 'NOT_FOUND');
  });

  test('lists a folder of more than one page', async () => {
    const all = Array.from({ length: 60 }, (_, index) => `f${index}`).sort();
    for (let i = 0; i < all.length; i += 20) await Promise.all(all.slice(i, i + 20).map((name) => put(name, '')));
    assert.deepEqual(await names(root), all);
  });

  test('makes empty folders, twice over, but not on a file', async () => {
    await fs.mkdirs(at('a/b'));
    await fs.mkdirs(at('a/b'));
    assert.deepEqual(await fs.list(at('a/b')), []);
    assert.deepEqual(await names(at('a')), ['a/b']);
    await put('file');
    await assert.rejects(fs.mkdirs(at('file')), { name: 'HowdahError' });
    assert.equal(await text('file'), 'file');
  });

  test('gives the same bytes in transient chunks', async () => {
    const content = randomBytes(3_500_000);
    await put('large', content);
    const copies = [];
    for await (const chunk of fs.read(at('large'), { start: 7, transient: true })) copies.push(Buffer.from(chunk));
    assert.equal(Buffer.concat(copies).equals(content.subarray(7)), true);
  });

  test('reads every kind of range', async () => {
    await put('digits', '0123456789');
    await put('empty', '');
    assert.equal(await text('digits'), '0123456789');
    assert.equal(await text('digits', { start: 3 }), '3456789');
    assert.equal(await text('digits', { end: 1 }), '0');
    assert.equal(await text('digits', { start: 3, end: 7 }), '3456');
    assert.equal(await text('digits', { start: 8, end: 100 }), '89');
    assert.equal(await text('digits', { start: 4, end: 4 }), '');
    assert.equal(await text('digits', { start: 10 }), '');
    assert.equal(await text('empty'), '');
    await failure(text('missing'), 'NOT_FOUND');
    await assert.rejects(text(''), { name: 'HowdahError' });
  });

  test('streams a large file in and out, and never reuses a chunk', async () => {
    const data = randomBytes(11 * 2 ** 20 + 17);
    const sink = await fs.create(at('large'));
    for (let start = 0; start < data.length; start += 700_001) await sink.write(data.subarray(start, start + 700_001));
    await sink.close();
    assert.equal((await bytes('large')).equals(data), true);
    const range = { start: 2 ** 20 - 3, end: 3 * 2 ** 20 + 5 };
    assert.equal((await bytes('large', range)).equals(data.subarray(range.start, range.end)), true);
    for (let i = 0; i < 20; i++) {
      for await (const chunk of fs.read(at('large'))) {
        assert.equal(chunk[0], data[0]);
        break;
      }
    }
  });

  test('refuses to read a file that has changed since it was listed', async () => {
    await put('file', 'old');
    const { version } = (await fs.stat(at('file'))) ?? {};
    assert.equal(await text('file', { version }), 'old');
    await put('file', 'newer', { overwrite: true });
    await failure(text('file', { start: 1, version }), 'CONFLICT');
  });

  test('replaces a file only when told to', async () => {
    await put('file', 'the first');
    await failure(put('file', 'second'), 'ALREADY_EXISTS');
    assert.equal(await text('file'), 'the first');
    await put('file', 'third', { overwrite: true });
    assert.equal(await text('file'), 'third');
  });

  test('lets exactly one of several creators win', async () => {
    await fs.mkdirs(root);
    const results = await Promise.allSettled(['0', '1', '2'].map((content) => put('lock', content)));
    const winners = results.flatMap((result, index) => (result.status === 'fulfilled' ? [String(index)] : []));
    assert.deepEqual(winners, [await text('lock')]);
  });

  test('leaves nothing of an aborted file', async () => {
    const sink = await fs.create(at('file'));
    await sink.write(Buffer.from('partial'));
    await sink.abort();
    await sink.abort();
    assert.equal(await fs.stat(at('file')), undefined);
  });

  test('renames files and folders', async () => {
    await Promise.all(['a', 'from/x', 'from/sub/y', 'from-old/z'].map((name) => put(name)));
    await fs.rename(at('a'), at('from/b'));
    await fs.rename(at('from'), at('to'));
    assert.deepEqual(await names(root), ['from-old', 'to']);
    assert.deepEqual([await text('to/b'), await text('to/x'), await text('to/sub/y')], ['a', 'from/x', 'from/sub/y']);
    await failure(fs.rename(at('missing'), at('other')), 'NOT_FOUND');
  });

  test('renames onto a file only when told to, and never onto or into a folder', async () => {
    await Promise.all(['a', 'b', 'one/x', 'two/y'].map((name) => put(name)));
    await failure(fs.rename(at('a'), at('b')), 'ALREADY_EXISTS');
    await failure(fs.rename(at('one'), at('two')), 'ALREADY_EXISTS');
    await failure(fs.rename(at('a'), at('two')), 'ALREADY_EXISTS');
    await assert.rejects(fs.rename(at('a'), at('two'), { overwrite: true }), { name: 'HowdahError' });
    assert.deepEqual([await text('b'), await names(at('two'))], ['b', ['two/y']]);
    await fs.rename(at('a'), at('b'), { overwrite: true });
    assert.deepEqual([await text('b'), await fs.stat(at('a'))], ['a', undefined]);
  });

  test('deletes a full folder only when told to, and never its sibling', async () => {
    await Promise.all(['file', 'out/a', 'out/sub/b', 'out-old/x'].map((name) => put(name)));
    await fs.mkdirs(at('empty'));
    await assert.rejects(fs.delete(at('out')), { name: 'HowdahError' });
    assert.equal(await text('out/a'), 'out/a');
    assert.equal(await fs.delete(at('out'), { recursive: true }), true);
    assert.equal(await fs.delete(at('file')), true);
    assert.equal(await fs.delete(at('empty')), true);
    assert.equal(await fs.delete(at('file')), false);
    assert.equal(await fs.delete(at('out'), { recursive: true }), false);
    assert.deepEqual(await names(root), ['out-old']);
  });

  test('keeps awkward names distinct', async () => {
    const awkward = ['a+b', 'a b', 'a%20b', 'a;b', '5%', 'x%41', 'xA', 'day=3', 'a&b', 'q?#', '[2]', 'é猫', '8:15'];
    const allowed = awkward.filter((name) => !refusedNames.test(name)).sort();
    await Promise.all(allowed.map((name) => put(`${name}/${name}`, name)));
    assert.deepEqual(await names(root), allowed);
    await Promise.all(
      allowed.map(async (name) => {
        await fs.rename(at(`${name}/${name}`), at(`${name}/${name} 2`));
        assert.deepEqual(await names(at(name)), [`${name}/${name} 2`]);
        assert.equal(await text(`${name}/${name} 2`), name);
      }),
    );
  });
  return checks;
}

function includes(found: object | undefined, wanted: object): void {
  assert.deepEqual(Object.fromEntries(Object.keys(wanted).map((key) => [key, Reflect.get(found ?? {}, key)])), wanted);
}
