import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { ioContext, listFiles, openStore } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { load, save } from '../../../support/plain-formats.mjs';
import { isThorough } from '../../../support/thorough.js';
import { everythingIn } from './behaviour.js';

export const OLD = ['old 0', 'old 1', 'old 2'];
export const NEW = ['new 0', 'new 1'];
export const partsOf = (records: unknown[]) => records.map((record) => [record]);
export const quietIo = (conf = {}) => ({ ...ioContext(conf), warn() {} });

export function warningIo(conf = {}) {
  const warnings = [];
  return { ...ioContext(conf), warnings, warn: (message) => warnings.push(message) };
}

/** Runs doomed-save.mjs, and returns how many saves it made. */
export async function killSave(request: object) {
  const script = fileURLToPath(new URL('doomed-save.mjs', import.meta.url));
  const child = spawn(process.execPath, [script, JSON.stringify(request)], { stdio: ['ignore', 'pipe', 'inherit'] });
  const [count, [, signal]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  expect(signal).toBe('SIGKILL');
  return Number(count);
}

/** Checks what readers make of a folder, and returns the records that ours gives, or its refusal. */
export async function expectNoMixture(out: string, conf, wholes: unknown[][]) {
  const seen = await load(out, { conf }).catch((error) => error.code);
  expect([...wholes, 'CONFLICT']).toContainEqual(seen);
  // Hadoop and Spark know only `_SUCCESS`.
  const { fs, path } = await openStore(out, ioContext(conf).conf);
  if (await fs.stat(`${path}/_SUCCESS`)) {
    const files = (await listFiles(out, ioContext(conf).conf)).map((file) => file.uri);
    expect(wholes).toContainEqual(await load(files, { conf }));
  }
  return seen;
}

/** On a server, the model kills an append at each step already. */
export function crashSafety(name: string, place, { isServer = true } = {}) {
  const modes = isServer && !isThorough ? ['overwrite'] : ['overwrite', 'append'];
  describe(`a save on ${name} that is killed at each step of its commit`, () => {
    test.each(modes)('in mode %s leaves the old data or the new to the next', async (mode) => {
      const { uri, conf } = await place();
      const io = quietIo(conf);
      const wholes = [OLD, mode === 'append' ? [...OLD, ...NEW] : NEW];
      const outcomes = new Set();
      const base = `${uri}/${randomUUID()}`;
      const saves = await killSave({ uri: base, conf, options: { mode }, old: partsOf(OLD), partitions: partsOf(NEW) });
      for (let step = 0; step < saves; step++) {
        const root = `${base}/${step}`;
        const out = `${root}/out`;
        const seen = await expectNoMixture(out, conf, wholes);
        outcomes.add(String(seen));
        await save(io, out, [['next']], { mode: 'append' });
        const after = await load(out, { conf });
        expect(after.pop()).toBe('next');
        // An append that nobody could see is undone, so that running it again does not double it.
        if (mode === 'append') expect(after).toEqual(seen === 'CONFLICT' ? OLD : seen);
        else expect(seen === 'CONFLICT' ? wholes : [seen, NEW]).toContainEqual(after);
        const others = (await everythingIn(root, io)).filter((name) => !/^out\/part-[^ ]*$/.test(name));
        expect(others).toEqual(['out/_SUCCESS']);
      }
      expect([...outcomes]).toEqual([wholes[0], 'CONFLICT', wholes[1]].map(String));
    });
  });
}
