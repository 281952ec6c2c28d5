// writer.mjs JOB: one save to a table, which is killed, or loses the store's answer, at a given change to the store.
import { Context, HowdahError, openStore } from '../../../dist/index.js';
import { interceptChanges } from '../../support/store-steps.mjs';

const { format, table, conf, inbox, records, options, fault, step } = JSON.parse(process.argv[2]);
const sc = new Context({ master: 'local[1]', conf, progress: false });
let steps = 0;
interceptChanges((await openStore(table, sc.conf)).fs, async (change) => {
  const isFaulty = steps++ === step;
  if (isFaulty && fault === 'kill before') process.kill(process.pid, 'SIGKILL');
  const result = await change();
  if (isFaulty && fault === 'kill after') process.kill(process.pid, 'SIGKILL');
  if (isFaulty && fault === 'lost answer') throw new HowdahError('CONNECTION_FAILED', 'The answer was lost.');
  return result;
});
try {
  await (inbox
    ? sc.ingest(inbox, table, { to: format })
    : sc.parallelize(records, 1).saveAsHadoopFile(table, format, options));
  console.log('saved');
} catch (error) {
  console.log(error.code ?? error.stack);
}
await sc.stop();
