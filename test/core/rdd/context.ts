import { Context, compareKeys } from 'howdah';
import { afterAll } from 'vitest';

/** The suites of this folder run on whichever engine HOWDAH_MASTER names. */
export const sc = new Context({ master: process.env.HOWDAH_MASTER ?? 'local[2]', progress: false });
afterAll(() => sc.stop());

/** For results whose order is not defined. */
export const sorted = async (rdd) => (await rdd.collect()).sort(compareKeys);
