import { randomBytes, randomUUID } from 'node:crypto';
import { beforeEach, describe, expect, test } from 'vitest';
import { writeAll } from '../../../connectors/stores/whole-file.js';

/**
 * What every FileSystem must do. `open` gives `{ fs, path }`, as `openStore` does; each test works in a new folder
 * below `path`. `refusedNames` matches the names that the server itself does not allow.
 */
export function storeConformance(name: string, open, { refusedNames = /$^/ } = {}) {
  describe(`the store contract on ${name}`, () => {
    let fs: Awaited<ReturnType<typeof open>>['fs'];
    let root: string;

    beforeEach(async () => {
      const store = await open();
      fs = store.fs;
      root = `${store.path.replace(/\/$/, '')}/${randomUUID()}`;
    });

    const at = (name: string) => `${root}/${name}`;
    const text = async (name: string, range?) => (await bytes(name, range)).toString();
    const names = async (path: string, options?) =>
      (await fs.list(path, options)).map((status) => status.path.slice(root.length + 1)).sort();
    const failure = (action: Promise<unknown>, code: string) =>
      expect(action).rejects.toMatchObject({ name: 'HowdahError', code, message: expect.stringContaining(root) });

    const put = async (name: string, content: string | Buffer = name, options?) =>
      writeAll([Buffer.from(content)], await fs.create(at(name), options));

    async function bytes(name: string, range?) {
      const chunks = [];
      for await (const chunk of fs.read(at(name), range)) chunks.push(chunk);
      return Buffer.concat(chunks);
    }

    test('describes files, folders and nothing', async () => {
      await put('a/b/file', 'hello');
      const status = await fs.stat(at('a/b/file'));
      expect(status).toMatchObject({ path: at('a/b/file'), type: 'file', size: 5 });
      expect(status.blockSize).toBeGreaterThan(0);
      expect(Math.abs(status.modified - Date.now())).toBeLessThan(60_000);
      expect(await fs.stat(at('a'))).toMatchObject({ path: at('a'), type: 'directory', size: 0 });
      expect(await fs.stat('/')).toMatchObject({ path: '/', type: 'directory' });
      expect(await fs.stat(at('a/b/fil'))).toBeUndefined();
      expect(await fs.stat(at('a/b/file/below'))).toBeUndefined();
    });

    test('lists the children of a folder, as stat describes them', async () => {
      await Promise.all(['in/a', 'in/ab', 'in/b', 'in/sub/deep', 'in-old/x'].map((name) => put(name)));
      expect(await names(at('in'))).toEqual(['in/a', 'in/ab', 'in/b', 'in/sub']);
      expect(await names(at('in'), { prefix: 'a' })).toEqual(expect.arrayContaining(['in/a', 'in/ab']));
      for (const child of await fs.list(at('in'))) {
        const { path, type, size, version } = await fs.stat(child.path);
        expect([child.path, child.type, child.size, child.version]).toEqual([path, type, size, version]);
      }
      await failure(fs.list(at('missing')), 'NOT_FOUND');
    });

    test('lists a folder of more than one page', async () => {
      const all = Array.from({ length: 60 }, (_, index) => `f${index}`).sort();
      for (let i = 0; i < all.length; i += 20) await Promise.all(all.slice(i, i + 20).map((name) => put(name, '')));
      expect(await names(root)).toEqual(all);
    });

    test('makes empty folders, twice over, but not on a file', async () => {
      await fs.mkdirs(at('a/b'));
      await fs.mkdirs(at('a/b'));
      expect(await fs.list(at('a/b'))).toEqual([]);
      expect(await names(at('a'))).toEqual(['a/b']);
      await put('file');
      await expect(fs.mkdirs(at('file'))).rejects.toMatchObject({ name: 'HowdahError' });
      expect(await text('file')).toBe('file');
    });

    test('gives the same bytes in transient chunks', async () => {
      const content = randomBytes(3_500_000);
      await put('large', content);
      const copies = [];
      for await (const chunk of fs.read(at('large'), { start: 7, transient: true })) copies.push(Buffer.from(chunk));
      expect(Buffer.concat(copies).equals(content.subarray(7))).toBe(true);
    });

    test('reads every kind of range', async () => {
      await put('digits', '0123456789');
      await put('empty', '');
      expect(await text('digits')).toBe('0123456789');
      expect(await text('digits', { start: 3 })).toBe('3456789');
      expect(await text('digits', { end: 1 })).toBe('0');
      expect(await text('digits', { start: 3, end: 7 })).toBe('3456');
      expect(await text('digits', { start: 8, end: 100 })).toBe('89');
      expect(await text('digits', { start: 4, end: 4 })).toBe('');
      expect(await text('digits', { start: 10 })).toBe('');
      expect(await text('empty')).toBe('');
      await failure(text('missing'), 'NOT_FOUND');
      await expect(text('')).rejects.toMatchObject({ name: 'HowdahError' });
    });

    test('streams a large file in and out, and never reuses a chunk', async () => {
      const data = randomBytes(11 * 2 ** 20 + 17);
      const sink = await fs.create(at('large'));
      for (let start = 0; start < data.length; start += 700_001)
        await sink.write(data.subarray(start, start + 700_001));
      await sink.close();
      expect((await bytes('large')).equals(data)).toBe(true);
      const range = { start: 2 ** 20 - 3, end: 3 * 2 ** 20 + 5 };
      expect((await bytes('large', range)).equals(data.subarray(range.start, range.end))).toBe(true);
      for (let i = 0; i < 20; i++) {
        for await (const chunk of fs.read(at('large'))) {
          expect(chunk[0]).toBe(data[0]);
          break;
        }
      }
    });

    test('refuses to read a file that has changed since it was listed', async () => {
      await put('file', 'old');
      const { version } = await fs.stat(at('file'));
      expect(await text('file', { version })).toBe('old');
      await put('file', 'newer', { overwrite: true });
      await failure(text('file', { start: 1, version }), 'CONFLICT');
    });

    test('replaces a file only when told to', async () => {
      await put('file', 'the first');
      await failure(put('file', 'second'), 'ALREADY_EXISTS');
      expect(await text('file')).toBe('the first');
      await put('file', 'third', { overwrite: true });
      expect(await text('file')).toBe('third');
    });

    test('lets exactly one of several creators win', async () => {
      await fs.mkdirs(root);
      const results = await Promise.allSettled(['0', '1', '2'].map((content) => put('lock', content)));
      const winners = results.flatMap((result, index) => (result.status === 'fulfilled' ? [String(index)] : []));
      expect(winners).toEqual([await text('lock')]);
    });

    test('leaves nothing of an aborted file', async () => {
      const sink = await fs.create(at('file'));
      await sink.write(Buffer.from('partial'));
      await sink.abort();
      await sink.abort();
      expect(await fs.stat(at('file'))).toBeUndefined();
    });

    test('renames files and folders', async () => {
      await Promise.all(['a', 'from/x', 'from/sub/y', 'from-old/z'].map((name) => put(name)));
      await fs.rename(at('a'), at('from/b'));
      await fs.rename(at('from'), at('to'));
      expect(await names(root)).toEqual(['from-old', 'to']);
      expect([await text('to/b'), await text('to/x'), await text('to/sub/y')]).toEqual(['a', 'from/x', 'from/sub/y']);
      await failure(fs.rename(at('missing'), at('other')), 'NOT_FOUND');
    });

    test('renames onto a file only when told to, and never onto or into a folder', async () => {
      await Promise.all(['a', 'b', 'one/x', 'two/y'].map((name) => put(name)));
      await failure(fs.rename(at('a'), at('b')), 'ALREADY_EXISTS');
      await failure(fs.rename(at('one'), at('two')), 'ALREADY_EXISTS');
      await failure(fs.rename(at('a'), at('two')), 'ALREADY_EXISTS');
      await expect(fs.rename(at('a'), at('two'), { overwrite: true })).rejects.toMatchObject({ name: 'HowdahError' });
      expect([await text('b'), await names(at('two'))]).toEqual(['b', ['two/y']]);
      await fs.rename(at('a'), at('b'), { overwrite: true });
      expect([await text('b'), await fs.stat(at('a'))]).toEqual(['a', undefined]);
    });

    test('deletes a full folder only when told to, and never its sibling', async () => {
      await Promise.all(['file', 'out/a', 'out/sub/b', 'out-old/x'].map((name) => put(name)));
      await fs.mkdirs(at('empty'));
      await expect(fs.delete(at('out'))).rejects.toMatchObject({ name: 'HowdahError' });
      expect(await text('out/a')).toBe('out/a');
      expect(await fs.delete(at('out'), { recursive: true })).toBe(true);
      expect(await fs.delete(at('file'))).toBe(true);
      expect(await fs.delete(at('empty'))).toBe(true);
      expect(await fs.delete(at('file'))).toBe(false);
      expect(await fs.delete(at('out'), { recursive: true })).toBe(false);
      expect(await names(root)).toEqual(['out-old']);
    });

    test('keeps awkward names distinct', async () => {
      const awkward = ['a+b', 'a b', 'a%20b', 'a;b', '5%', 'x%41', 'xA', 'day=3', 'a&b', 'q?#', '[2]', 'é猫', '8:15'];
      const allowed = awkward.filter((name) => !refusedNames.test(name)).sort();
      await Promise.all(allowed.map((name) => put(`${name}/${name}`, name)));
      expect(await names(root)).toEqual(allowed);
      await Promise.all(
        allowed.map(async (name) => {
          await fs.rename(at(`${name}/${name}`), at(`${name}/${name} 2`));
          expect(await names(at(name))).toEqual([`${name}/${name} 2`]);
          expect(await text(`${name}/${name} 2`)).toBe(name);
        }),
      );
    });
  });
}
