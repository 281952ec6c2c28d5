import { malformed } from '../../../net/protobuf.js';
import type { BlockLocation } from '../../file-system.js';
import type { Inode } from '../protocol.js';

/** Follows keys into a JSON value. */
export function at(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((inner, key) => (inner as Record<string, unknown> | undefined)?.[key], value);
}

function field<T>(value: unknown, keys: string[], valid: (found: unknown) => boolean): T {
  const found = at(value, ...keys);
  if (!valid(found)) throw malformed(`it has no proper ${keys.at(-1)}. Check that WebHDFS is served there`);
  return found as T;
}

export const count = (value: unknown, ...keys: string[]) =>
  field<number>(value, keys, (found) => Number.isSafeInteger(found) && (found as number) >= 0);
export const flag = (value: unknown) => field<boolean>(value, ['boolean'], (found) => typeof found === 'boolean');
const text = (value: unknown, key: string) => field<string>(value, [key], (found) => typeof found === 'string');
const list = (value: unknown, ...keys: string[]) => field<unknown[]>(value, keys, Array.isArray);

export const pathOf = (value: unknown) =>
  field<string>(value, ['Path'], (found) => typeof found === 'string' && found.startsWith('/'));

export function inodeOf(status: unknown): Inode {
  const permission = String(at(status, 'permission'));
  return {
    type:
      field(status, ['type'], (found) => ['FILE', 'DIRECTORY', 'SYMLINK'].includes(found as string)) === 'DIRECTORY'
        ? 'directory'
        : 'file',
    size: count(status, 'length'),
    blockSize: count(status, 'blockSize'),
    modified: count(status, 'modificationTime'),
    // Older gateways leave it out, and `.snapshot` has -1.
    id: (at(status, 'fileId') ?? -1) === -1 ? 0 : count(status, 'fileId'),
    mode: /^[0-7]+$/.test(permission) ? Number.parseInt(permission, 8) & 0o1777 : undefined,
  };
}

export function childrenOf(listing: unknown): (Inode & { name: string })[] {
  return list(listing, 'FileStatuses', 'FileStatus').map((status) => ({
    ...inodeOf(status),
    name: text(status, 'pathSuffix'),
  }));
}

export function blockLocationsOf(body: unknown): BlockLocation[] {
  return list(body, 'BlockLocations', 'BlockLocation').map((block) => ({
    offset: count(block, 'offset'),
    length: count(block, 'length'),
    hosts: list(block, 'hosts').filter((host) => typeof host === 'string'),
  }));
}

/** The reply to GET_BLOCK_LOCATIONS, which is all that older namenodes have. */
export function locatedBlocksOf(body: unknown): BlockLocation[] {
  return list(body, 'LocatedBlocks', 'locatedBlocks').map((block) => ({
    offset: count(block, 'startOffset'),
    length: count(block, 'block', 'numBytes'),
    hosts: list(block, 'locations').map((node) => text(node, 'hostName')),
  }));
}
