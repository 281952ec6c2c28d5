import { existsSync, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname } from 'node:path';
import { succeed } from './programs.js';

/** An environment in which `node` is of this major version, from the registry unless it is the one that is running. */
export async function withNode(major: number) {
  let folder = dirname(process.execPath);
  if (!process.version.startsWith(`v${major}.`)) {
    const name = `node-${process.platform}-${process.arch}`;
    const home = `${process.env.HOWDAH_SERVICES_CACHE ?? `${homedir()}/.cache/howdah-services`}/node-${major}`;
    folder = `${home}/node_modules/${name}/bin`;
    mkdirSync(home, { recursive: true });
    const quiet = ['--no-audit', '--no-fund', '--prefer-offline'];
    if (!existsSync(`${folder}/node`))
      await succeed(home, ['npm', 'install', '--prefix', home, ...quiet, `${name}@${major}`]);
  }
  // What `npm test` tells its scripts would redirect the npm that we run.
  const unset = Object.keys(process.env).filter((name) =>
    /^npm_(config_(local_)?prefix|package_|lifecycle_)/.test(name),
  );
  return { ...Object.fromEntries(unset.map((name) => [name, undefined])), PATH: `${folder}:${process.env.PATH}` };
}
