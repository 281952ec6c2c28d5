import { schemaOfAll } from '../../connectors/datasets/conversion/index.js';
import type { Flags } from '../flags.js';
import { sourcesOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { print } from '../terminal.js';

export async function schema(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  await print(`${JSON.stringify(await schemaOfAll(await sourcesOf(args, flags, io), io), null, 2)}\n`);
}
