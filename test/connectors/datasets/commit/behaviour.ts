import { randomUUID } from 'node:crypto';
import { cleanUp, ioContext, listFiles, openStore } from 'howdah/connectors';
import { beforeEach, describe, expect, test } from 'vitest';
import { fails } from '../../../support/failures.js';
import { beginSave, load, save } from '../../../support/plain-formats.mjs';

/** What saves must do on every store. `place` gives the URI of a folder to work in, and the conf to reach it. */
export function commitBehaviour(name: string, place) {
  describe(`saves on ${name}`, () => {
    let root: string;
    let out: string;
    let conf: Record<string, string>;
    let io: ReturnType<typeof ioContext>;

    beforeEach(async () => {
      const where = await place();
      conf = where.conf;
      root = `${where.uri}/${randomUUID()}`;
      out = `${root}/out`;
      io = ioContext(conf);
      const { fs, path } = await openStore(root, io.conf);
      await fs.mkdirs(path);
    });

    const read = (path = out) => load(path, { conf });

    const everything = () => everythingIn(root, io);

    test('leave numbered parts and _SUCCESS, and nothing else', async () => {
      await save(io, out, [[1, 2], [], [3]], { extension: '.x' });
      expect(await everything()).toEqual(['out/_SUCCESS', 'out/part-00000.x', 'out/part-00001.x', 'out/part-00002.x']);
      expect(io.metrics.bytesWritten).toBe(6);
    });

    test('follow the four modes', async () => {
      await save(io, out, [[1], [2], [3]]);
      await fails(save(io, out, [[9]]), 'ALREADY_EXISTS');
      await save(io, out, [[9]], { mode: 'ignore' });
      await save(io, out, [[4]], { mode: 'append' });
      await save(io, out, [[5]], { mode: 'append' });
      expect(await read()).toEqual([1, 2, 3, 4, 5]);
      await save(io, out, [[6], [7]], { mode: 'overwrite' });
      expect(await read()).toEqual([6, 7]);
      expect(await everything()).toEqual(['out/_SUCCESS', 'out/part-00000', 'out/part-00001']);
      await save(io, out, [], { mode: 'overwrite' });
      expect([await read(), await everything()]).toEqual([[], ['out/_SUCCESS']]);
    });

    test('write a single file, even of no partitions', async () => {
      await save(io, out, [[1]], { singleFile: true });
      await fails(save(io, out, [[2]], { singleFile: true }), 'ALREADY_EXISTS');
      await fails(save(io, out, [[2]], { singleFile: true, mode: 'append' }), 'UNSUPPORTED');
      await save(io, out, [[3]], { singleFile: true, mode: 'overwrite' });
      await save(io, `${root}/part-none`, [], { singleFile: true });
      expect([await read(), await everything()]).toEqual([[3], ['out', 'part-none']]);
    });

    test('write a single part that is a folder', async () => {
      await save(io, out, [[1]], { singleFile: true, child: 'data' });
      await save(io, out, [[2]], { singleFile: true, child: 'data', mode: 'overwrite' });
      expect([await read(), await everything()]).toEqual([[2], ['out/_SUCCESS', 'out/data']]);
    });

    test('write parts that are folders, and partition folders that an overwrite replaces', async () => {
      await save(io, out, [[1]], { child: 'data' });
      expect(await everything()).toEqual(['out/_SUCCESS', 'out/part-00000/data']);
      const options = { partitionBy: 'k', mode: 'overwrite' };
      await save(io, out, [[{ k: 'a' }, { k: 'b' }], [{ k: 'b' }]], options);
      await save(io, out, [[{ k: 'b', n: 1 }, { k: 'c/d' }]], options);
      expect(await everything()).toEqual(['out/_SUCCESS', 'out/k=b/part-00000', 'out/k=c%2Fd/part-00000']);
      expect(await read()).toEqual([{ k: 'b', n: 1 }, { k: 'c/d' }]);
    });

    test.each([
      [{ mode: 'overwritePartitions' }, {}],
      [{ mode: 'overwrite' }, { 'spark.sql.sources.partitionOverwriteMode': 'DYNAMIC' }],
    ])('replace only the partitions that get records: %o %o', async (mode, settings) => {
      const options = { partitionBy: ['d', 'h'], ...mode };
      const backfill = (parts) => save(ioContext({ ...conf, ...settings }), out, parts, options, [`${out}/d=x`]);
      const rows = (v, ...keys) => keys.map(([d, h]) => ({ d, h, v }));
      await backfill([rows(1, 'xa', 'xb', 'ya'), rows(1, 'xb')]);
      await backfill([rows(2, 'xb', 'za')]);
      await backfill([[]]);
      expect(await read()).toEqual([...rows(1, 'xa'), ...rows(2, 'xb'), ...rows(1, 'ya'), ...rows(2, 'za')]);
      expect(await everything()).toHaveLength(5);
    });

    test('publish only the winning attempt of a partition, and only at the commit', async () => {
      const job = await beginSave(io, out);
      const [, winner] = await Promise.all([
        job.task(0, ['loser'], 0),
        job.task(0, ['winner'], 1),
        job.task(0, ['twin'], 1),
      ]);
      await fails(read(), 'NOT_FOUND');
      expect(await load(root, { conf, recursive: true })).toEqual([]);
      await job.commit([winner]);
      expect([await read(), await everything()]).toEqual([['winner'], ['out/_SUCCESS', 'out/part-00000']]);
    });

    test.each(['overwrite', 'append'])('that fail in mode %s leave the old data and nothing else', async (mode) => {
      await save(io, out, [['old']]);
      const job = await beginSave(io, out, { mode });
      await job.task(0, ['new']);
      expect(await read()).toEqual(['old']);
      await job.abort();
      expect([await read(), await everything()]).toEqual([['old'], ['out/_SUCCESS', 'out/part-00000']]);
    });

    test.each([{}, { singleFile: true }])('to one new path have one winner: %o', async (options) => {
      const jobs = [await beginSave(io, out, options), await beginSave(io, out, options)];
      const receipts = await Promise.all(jobs.map((job, index) => job.task(0, [index])));
      const results = await Promise.allSettled(jobs.map((job, index) => job.commit([receipts[index]])));
      const loser = results.findIndex((result) => result.status === 'rejected');
      expect(results[loser].reason.code).toBe('ALREADY_EXISTS');
      await jobs[loser].abort();
      expect(await read()).toEqual([1 - loser]);
      expect(await everything()).toEqual('singleFile' in options ? ['out'] : ['out/_SUCCESS', 'out/part-00000']);
    });

    test('that append at once all count', async () => {
      await Promise.all([0, 2, 4].map((n) => save(io, out, [[n], [n + 1]], { mode: 'append' })));
      expect((await read()).sort()).toEqual([0, 1, 2, 3, 4, 5]);
      expect(await everything()).toHaveLength(7);
    });

    test('that overwrite at once never mix, for a reader either', async () => {
      const datasets = [['a'], ['b', 'b', 'b'], ['c', 'c']];
      const write = (data) =>
        save(
          io,
          out,
          data.map((record) => [record]),
          { mode: 'overwrite' },
        );
      await write(datasets[0]);
      let isWriting = true;
      const writing = Promise.all(datasets.map(write)).finally(() => {
        isWriting = false;
      });
      for (let i = 0; isWriting && i < 200; i++) {
        const seen = await read().catch((error) => error.code);
        expect([...datasets, 'CONFLICT', 'NOT_FOUND']).toContainEqual(seen);
        await new Promise(setImmediate);
      }
      await writing;
      expect(datasets).toContainEqual(await read());
      expect(await everything()).toHaveLength((await read()).length + 1);
    });

    test('that fail, and cleanUp, do not disturb one that is running', async () => {
      const [running, failing] = [await beginSave(io, out), await beginSave(io, out)];
      const receipt = await running.task(0, ['kept']);
      await failing.task(0, ['dropped']);
      await failing.abort();
      await cleanUp(out, io, { olderThanMs: 0 });
      await running.commit([receipt]);
      expect([await read(), await everything()]).toEqual([['kept'], ['out/_SUCCESS', 'out/part-00000']]);
    });

    test('refuse to overwrite their own input', async () => {
      await save(io, out, [['old']]);
      await fails(save(io, out, [['new']], { mode: 'overwrite' }, [`${out}/part-00000`]), 'INVALID_ARGUMENT');
      await save(io, `${out}-2`, [['other']]);
      await save(io, out, [['new']], { mode: 'overwrite' }, [`${out}-2/part-00000`]);
      expect([await read(), await read(`${out}-2`)]).toEqual([['new'], ['other']]);
    });
  });
}

/** Every file, work folder and open upload. */
export async function everythingIn(root: string, io) {
  const { fs, path } = await openStore(root, io.conf);
  const entries = await listFiles(root, io.conf, { recursive: true, hidden: true, folders: true });
  const stored = entries.filter((entry) => entry.type === 'file' || /howdah$/.test(entry.path));
  const uploads = (await fs.uploads?.list(path)) ?? [];
  return [...stored, ...uploads.map((upload) => ({ path: `${upload.path} (open)` }))].map((entry) =>
    entry.path.slice(path.length + 1),
  );
}
