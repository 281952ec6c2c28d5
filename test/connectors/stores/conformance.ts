import { storeChecks } from 'howdah/testing';
import { describe, test } from 'vitest';

export function storeConformance(name: string, open, options = {}) {
  describe(`the store contract on ${name}`, () => {
    for (const check of storeChecks(open, options)) test(check.name, check.run);
  });
}
