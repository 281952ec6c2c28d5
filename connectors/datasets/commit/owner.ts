import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { errnoOf } from '../../base/errors.js';
import { shortHash } from '../../base/short-hash.js';
import { nameOf } from '../../stores/uri.js';

// Containers may share a host name, and a restart reuses process ids.
const MACHINE = shortHash(
  [hostname, () => readFileSync('/proc/sys/kernel/random/boot_id'), () => readlinkSync('/proc/self/ns/pid')]
    .map(orBlank)
    .join(),
);

/** The name of a save's files in a work folder. */
export function saveName(jobId: string): string {
  return `_${MACHINE}-${process.pid}-${shortHash(jobId)}`;
}

/** What is known of the process that made a file in a work folder. */
export function ownerOf(path: string): 'alive' | 'dead' | 'unknown' {
  const [, machine, pid] = /^_(\w+)-(\d+)-/.exec(nameOf(path)) ?? [];
  if (machine !== MACHINE) return 'unknown';
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (errnoOf(error) === 'ESRCH') return 'dead';
  }
  const isZombie = /\) Z [^)]*$/.test(orBlank(() => readFileSync(`/proc/${pid}/stat`)));
  return isZombie ? 'dead' : 'alive';
}

function orBlank(read: () => string | Buffer): string {
  try {
    return String(read());
  } catch {
    return '';
  }
}
