// Node's deprecated `require.extensions`, which is where a compiler such as tsx hooks into `require`.

import { createRequire } from 'node:module';
import { dirname } from 'node:path';

/** Runs `installHook`, and keeps the hook that it installs away from the JavaScript files in `folder`. */
export async function exemptFromRequireHook(folder: string, installHook: () => Promise<unknown>): Promise<void> {
  const { extensions } = createRequire(import.meta.url);
  const native = extensions['.js'];
  await installHook();
  const hook = extensions['.js'];
  extensions['.js'] = (module, file) => (dirname(file) === folder ? native : hook)(module, file);
}
