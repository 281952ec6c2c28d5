import { cpSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { project, root } from '../../support/programs.js';

/** A user's project with the program in packages/, and the packages that it uses. */
export function packagesProject(files) {
  const folder = project(files);
  cpSync(`${import.meta.dirname}/packages`, folder, { recursive: true });
  for (const name of ['dayjs', 'decimal.js', 'lodash', 'ua-parser-js', 'zod'])
    symlinkSync(`${root}node_modules/${name}`, `${folder}/node_modules/${name}`);
  return folder;
}

export function expectAllToPass(results, count = 25) {
  expect(Object.entries(results).filter(([, outcome]) => outcome !== 'ok')).toEqual([]);
  expect(Object.keys(results).length).toBeGreaterThan(count);
}
