import { deepStrictEqual } from 'node:assert';
import { openMapFile } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { readAll } from '../../../support/reading.js';
import { storedFiles, storedPath } from './stored.js';

// Users have files like these. If one of them fails, mend the reader: never write the file again.
test.each(storedFiles)('$name from release 0.1 is still read', async ({ name, format, records }) => {
  deepStrictEqual(await readAll(format, storedPath(name)), records);
});

test('the MapFile from release 0.1 is still searched', async () => {
  expect(await (await openMapFile(storedPath('sorted.map'))).get('key 00009')).toBe(729n);
});
