import { dirname } from 'node:path';
import { root, succeed } from './programs.js';

/** An environment in which `node` is of this major version, from the registry unless it is the one that is running. */
export async function withNode(major: number) {
  const forNpm = { NODE_EXTRA_CA_CERTS: process.env.HOWDAH_REGISTRY_CERTS };
  const folder = process.version.startsWith(`v${major}.`)
    ? dirname(process.execPath)
    : (await succeed(root, [`${root}test/services/node`, String(major)], forNpm)).stdout.trim();
  // What `npm test` tells its scripts would redirect the npm that we run.
  const unset = Object.keys(process.env).filter((name) =>
    /^npm_(config_(local_)?prefix|package_|lifecycle_)/.test(name),
  );
  return {
    ...forNpm,
    ...Object.fromEntries(unset.map((name) => [name, undefined])),
    PATH: `${folder}:${process.env.PATH}`,
  };
}
