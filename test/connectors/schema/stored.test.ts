import { deepStrictEqual } from 'node:assert';
import { expect, test } from 'vitest';
import { describeInput, readAll } from '../../support/reading.js';
import { storedTables } from './stored.js';

// Users have files like these. If one of them fails, fix the reader: never write the file again.
test.each(storedTables)('$name from release 0.1 is still read', async ({ name, format, records, schema }) => {
  const path = `fixtures/compatibility/0.1/${name}`;
  deepStrictEqual(await readAll(format, path), records);
  if (schema) expect((await describeInput(format, path)).types.schema).toMatchObject(schema);
});
