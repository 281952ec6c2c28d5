import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { root } from '../../../support/programs.js';
import { fileOf, scratch } from '../../../support/scratch.js';

/** Converts CSV to Avro, JSON Lines, Avro and CSV again, by columns. */
function roundTrip(content, nodeFlags) {
  const folder = scratch();
  const paths = [
    fileOf(content, 'a.csv'),
    ...['b.avro', 'c.jsonl', 'd.avro', 'e.csv'].map((name) => `${folder}/${name}`),
  ];
  for (const [step, target] of paths.slice(1).entries()) {
    const flags = step === 0 ? ['--infer-types'] : [];
    execFileSync(
      process.execPath,
      [...nodeFlags, `${root}dist/cli.js`, 'convert', paths[step], target, '--codec', 'none', ...flags],
      { stdio: 'pipe' },
    );
  }
  return readFileSync(paths[4], 'utf8');
}

const table = (note) => `id,note,price,ok\n1,"${note}",2.5,true\n2,,,\n3,"",-1e-7,false\n`;

it('converts text where there is no WebAssembly', () => {
  expect(roundTrip(table('a,""é""\n'), ['--jitless'])).toBe(table('a,""é""\n'));
});

it('converts a row that is too large for the memory of WebAssembly', () => {
  const content = table(`""${'é,'.repeat(12 << 20)}`);
  expect(roundTrip(content, []) === content).toBe(true);
});
