import { readFile } from 'node:fs/promises';
import type { ConvertOptions } from '../connectors/index.js';
import { wrongCall } from './failure.js';
import { type Flags, readFlags, writeFlags } from './flags.js';

/** The reading and writing flags that were given, as the options of `sc.convert`. */
export async function conversionOptions(flags: Flags): Promise<ConvertOptions> {
  const names = [...readFlags(), ...writeFlags()].map((option) => option.attributeName());
  const given = Object.fromEntries(
    names.filter((name) => flags[name] !== undefined).map((name) => [name, flags[name]]),
  );
  const { readOption, writeOption, overwrite, schema, ...same } = given;
  return {
    ...same,
    ...(overwrite ? { mode: 'overwrite' } : {}),
    schema: schema === undefined ? undefined : await readSchema(schema as string),
    readOptions: readOption as ConvertOptions['readOptions'],
    writeOptions: writeOption as ConvertOptions['writeOptions'],
  };
}

function readSchema(path: string): Promise<string> {
  return readFile(path, 'utf8').catch((error) => {
    throw wrongCall(`Cannot read the schema: ${error.message}`);
  });
}
