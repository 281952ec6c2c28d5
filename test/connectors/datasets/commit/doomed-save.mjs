// doomed-save.mjs JSON: runs a save up to the change numbered `step` in its commit, and takes SIGKILL. With no `step`,
// it stops one save, at URI/N/out, before each change N, until one has fewer changes; one kill then ends them all.
import { writeSync } from 'node:fs';
import { ioContext, openStore } from '../../../../dist/connectors.js';
import { beginSave, save } from '../../../support/plain-formats.mjs';
import { interceptChanges } from '../../../support/store-steps.mjs';

const { uri, conf, options, old, partitions, step } = JSON.parse(process.argv[2]);

/** Resolves to whether the commit was stopped. */
async function saveUpTo(uri, step) {
  const io = ioContext(conf);
  if (old) await save(io, uri, old);
  const job = await beginSave(io, uri, options);
  const receipts = await Promise.all(partitions.map((records, index) => job.task(index, records)));
  const { fs } = await openStore(uri, io.conf);
  return new Promise((resolve, reject) => {
    let steps = 0;
    let previous = Promise.resolve();
    // One at a time, so that each step is a different state.
    interceptChanges(fs, (change) => {
      const result = previous.then(() => (steps++ === step ? new Promise(() => resolve(true)) : change()));
      previous = result.catch(() => {});
      return result;
    });
    job.commit(receipts).then(() => resolve(false), reject);
  });
}

let count = 0;
if (step !== undefined) await saveUpTo(uri, step);
else while (count < 60 && (await saveUpTo(`${uri}/${count}/out`, count))) count++;
writeSync(1, String(count + 1));
process.kill(process.pid, 'SIGKILL');
