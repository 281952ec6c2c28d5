// The far side of writer-thread.ts. Loaded as a thread's main module, it serves the thread that started it.
import { parentPort, workerData } from 'node:worker_threads';
import { Conf } from '../../../base/conf/conf.js';
import { type ErrorCode, HowdahError, messageOf } from '../../../base/errors.js';
import type { ByteSink } from '../../file-system.js';
import { Datanodes } from './datanodes.js';
import { type CreateRequest, createFile, type Obstacle } from './file-writer.js';
import { Namenode } from './namenode.js';

export type Command = { file: number } & (
  | ({ type: 'create'; authority: string; settings: Record<string, string> } & CreateRequest)
  | { type: 'write'; data: Uint8Array }
  | { type: 'close' | 'abort' }
);

export interface Answer {
  id: number;
  obstacle?: Obstacle;
  error?: { code: ErrorCode; message: string };
}

export const serviceUrl = import.meta.url;

const clusters = new Map<string, Datanodes>();
const sinks = new Map<number, ByteSink>();

async function perform(command: Command): Promise<Obstacle | undefined> {
  if (command.type === 'create') {
    const key = JSON.stringify([command.authority, command.settings]);
    const datanodes = clusters.get(key) ?? new Datanodes(new Namenode(command.authority, new Conf(command.settings)));
    clusters.set(key, datanodes);
    const created = await createFile(datanodes, command);
    if (typeof created === 'string') return created;
    sinks.set(command.file, created);
    return undefined;
  }
  const sink = sinks.get(command.file);
  if (!sink) throw new HowdahError('IO_FAILED', 'The file is no longer open.');
  if (command.type === 'abort') sinks.delete(command.file);
  await (command.type === 'write' ? sink.write(command.data) : sink[command.type]());
  if (command.type === 'close') sinks.delete(command.file);
  return undefined;
}

if (workerData === serviceUrl) {
  parentPort?.on('message', ({ id, command }: { id: number; command: Command }) => {
    const answer = (outcome: Omit<Answer, 'id'>) => parentPort?.postMessage({ id, ...outcome });
    perform(command).then(
      (obstacle) => answer({ obstacle }),
      (error) =>
        answer({ error: { code: error instanceof HowdahError ? error.code : 'IO_FAILED', message: messageOf(error) } }),
    );
  });
}
