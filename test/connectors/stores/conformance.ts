import { storeChecks } from 'howdah/testing';
import { describe, test } from 'vitest';
import { isThorough } from '../../support/thorough.js';

/** One check of each kind of call. */
export const EACH_CALL = /^(describes|lists the children|reads every kind|replaces|renames files|deletes)/;

/** `only` is for a store that passes every check on another server: unless the run is thorough, it picks a few. */
export function storeConformance(name: string, open, { only = /./, ...options } = {}) {
  describe(`the store contract on ${name}`, () => {
    for (const check of storeChecks(open, options))
      if (isThorough || only.test(check.name)) test(check.name, check.run);
  });
}
