// Turns a context's settings into a call of spark-submit.

import { once } from 'node:events';
import { connect } from 'node:net';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HowdahError, messageOf } from '../../../connectors/base/index.js';
import type { Installation } from '../../jvm/installation.js';
import type { EngineSettings } from '../engine.js';
import { MiB, workerLimits } from '../heap.js';
import type { ToBridge } from './messages.js';

const CONNECT_MS = 10_000;
/** These go over the socket, because anyone on the machine can read a command line. */
const SECRET = /secret|password|token|credential|[._]key$|access[._]?key/i;

export function launchOf({ master, conf, memory = 1024 * MiB }: EngineSettings, { sparkHome, bridge }: Installation) {
  const settings = Object.entries(conf.toJSON()).filter(([key]) => key.startsWith('spark.'));
  if (conf.setting('spark.submit.deployMode') !== 'client') {
    throw new HowdahError('UNSUPPORTED', 'spark.submit.deployMode must be client, because this program is the driver.');
  }
  const name = conf.setting('spark.app.name') ?? `howdah ${basename(process.argv[1] ?? '')}`.trim();
  const args = ['--master', master, '--deploy-mode', 'client', '--name', name, '--class', 'howdah.Bridge'];
  for (const [key, value] of settings) if (!SECRET.test(key)) args.push('--conf', `${key}=${value}`);

  const start: ToBridge & { type: 'start' } = {
    type: 'start',
    secrets: Object.fromEntries(settings.filter(([key]) => SECRET.test(key))),
    isVerbose: conf.setting('howdah.spark.verbose'),
    node: conf.setting('howdah.executor.node') ?? (master.startsWith('local') ? process.execPath : 'node'),
    script: fileURLToPath(new URL('spark-worker.js', import.meta.url)),
    argument: JSON.stringify(workerLimits(memory, conf)),
  };
  return { command: join(sparkHome, 'bin/spark-submit'), args: [...args, bridge], start };
}

/** Spark itself tries a standalone master for a minute before it says that there is none. */
export async function checkReachable(master: string): Promise<void> {
  if (!master.startsWith('spark://')) return;
  const attempts = master
    .slice('spark://'.length)
    .split(',')
    .map(async (address) => {
      const [, host, port] = /^\[?(.+?)\]?:(\d+)\/?$/.exec(address) ?? [];
      if (!port) throw new Error('its address needs a port, as in spark://host:7077');
      const socket = connect(Number(port), host);
      await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_MS) }).finally(() => socket.destroy());
    });
  await Promise.any(attempts).catch(({ errors: [cause] }: AggregateError) => {
    const reason = cause.name === 'AbortError' ? 'it does not answer' : cause.code || messageOf(cause);
    throw new HowdahError(
      'CONNECTION_FAILED',
      `Cannot reach the Spark master ${master}: ${reason}. Check that it is running.`,
      { cause },
    );
  });
}
