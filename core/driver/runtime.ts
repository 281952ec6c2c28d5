import { existsSync } from 'node:fs';
import { HowdahError } from '../../connectors/base/index.js';

/** Fails where workers could not start, or functions could not be sent to them. */
export function checkRuntime(): void {
  const other = ['Bun', 'Deno'].find((name) => name.toLowerCase() in process.versions);
  if (other) {
    throw new HowdahError(
      'UNSUPPORTED',
      `Howdah's jobs cannot run on ${other}: they need Node's inspector to read the variables of functions. ` +
        'Run the program with Node.js 20.19 or later. For TypeScript, use `npx howdah run FILE`.',
    );
  }
  // A bundler would take a literal `new URL('./file', import.meta.url)` for an asset to copy.
  const beside = (name: string) => new URL(name, import.meta.url);
  if (!['worker.js', 'spark-worker.js'].every((name) => existsSync(beside(name)))) {
    throw new HowdahError(
      'UNSUPPORTED',
      'Howdah has been bundled into this program, but its workers must start from its own files. Mark `howdah` as ' +
        'external (with esbuild, --external:howdah), and install it where the bundle runs.',
    );
  }
}
