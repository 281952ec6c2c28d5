import { writeFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { survivesMutation } from '../../../support/mutate.js';
import { readAll } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import { asText, numberedLines } from '../../../support/text-samples.js';

it('a damaged archive gives all its content or a clear error', async () => {
  const [first, second] = [asText(numberedLines(8)), asText(['stored'])];
  const path = fileOf('', 'a.zip');
  const { refused } = await survivesMutation(
    zipSync({ 'a.txt': first, 'b.txt': [second, { level: 0 }] }),
    async (mutant) => {
      writeFileSync(path, mutant);
      const entries = await readAll('zip', path);
      if (mutant.length > 0) expect(entries.map(([, content]) => content)).toEqual([first, second]);
    },
  );
  expect(refused).toBeGreaterThan(0);
});
