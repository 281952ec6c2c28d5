import { takeCoverage } from 'node:v8';
import { afterAll } from 'vitest';

// Vitest kills its processes, which would otherwise write their coverage only as they exit.
afterAll(() => takeCoverage());
