import { test } from 'vitest';
import { sc } from './context.js';
import { checkGraphsAgainstModel } from './graph-model.js';
import { checkAgainstModel } from './model.js';

const onThreads = sc.master.startsWith('local[');

test('chains of operations agree with plain arrays', () => checkAgainstModel(sc, onThreads ? 400 : 25));

test('graphs agree with plain arrays, and compute what is persisted once', () =>
  checkGraphsAgainstModel(sc, ['MEMORY_ONLY', 'DISK_ONLY'], onThreads ? 10 : 2));
