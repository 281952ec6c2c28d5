import { head } from '../operators/fold.js';
import { computing } from '../plan/node.js';
import type { Driver, JobRequest } from './driver.js';

const GROWTH = 4;

/** The first records, from as few partitions as it can: one, and then more while those are not enough. */
export async function take<T>(driver: Driver, request: JobRequest, limit: number): Promise<T[]> {
  const { root: source } = request;
  let records: T[] = [];
  for (let done = 0; done < source.partitionCount && records.length < limit; ) {
    const wanted = limit - records.length;
    const estimate = records.length > 0 ? Math.ceil((1.5 * wanted * done) / records.length) : Infinity;
    const count = Math.min(Math.max(1, Math.min(estimate, done * GROWTH)), source.partitionCount - done);
    const partitions = Array.from({ length: count }, (_, i) => done + i);
    const heads = await driver.collect<T>({ ...request, partitions }, computing(head, { limit: wanted }));
    records = records.concat(heads.flat().slice(0, wanted));
    done += count;
  }
  return records;
}
