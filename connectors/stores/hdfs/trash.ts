import type { Conf } from '../../base/conf/conf.js';
import { refuseSettings } from '../../base/conf/refusals.js';
import { HowdahError, hasCode } from '../../base/errors.js';
import { childOf, isWithin, parentOf } from '../uri.js';
import { ifMissing, type Protocol } from './protocol.js';

const PRIVATE = 0o700;
const ATTEMPTS = 3;

/** Moves a path to where `hadoop fs -rm` would. Undefined if there is no trash, or the path is in it already. */
export async function moveToTrash(protocol: Protocol, path: string, conf: Conf): Promise<string | undefined> {
  if (conf.setting('fs.trash.interval') <= 0 && !(await protocol.hasTrash())) return undefined;
  const advice = 'Use `hadoop fs -rm`, or skip the trash.';
  refuseSettings(conf, [
    { key: 'fs.trash.classname', feature: 'a custom trash policy', allowed: /\.TrashPolicyDefault$/, advice },
  ]);
  const root = await protocol.trashRootOf(path);
  if (isWithin(path, root)) return undefined;
  if (isWithin(root, path)) throw new HowdahError('INVALID_ARGUMENT', 'It holds the trash itself.');
  await protocol.stat(path);

  // Meanwhile the namenode may rename `Current` to a checkpoint, or another client take the name.
  for (let attempt = 1; ; attempt++) {
    try {
      const target = await freeName(protocol, childOf(root, 'Current'), path);
      await protocol.mkdirs(parentOf(target), PRIVATE);
      await protocol.rename(path, target, false, { toTrash: true });
      return target;
    } catch (error) {
      if (attempt === ATTEMPTS || !(hasCode(error, 'NOT_FOUND') || hasCode(error, 'ALREADY_EXISTS'))) throw error;
    }
  }
}

/** The same path below `current`. A name that something deleted earlier has taken gets the time added to it. */
async function freeName(protocol: Protocol, current: string, path: string): Promise<string> {
  const names = path.slice(1).split('/');
  let target = current;
  for (const [index, name] of names.entries()) {
    target = childOf(target, name);
    const taken = await protocol.stat(target).catch(ifMissing);
    if (taken?.type === 'directory' && index < names.length - 1) continue;
    return [taken ? target + Date.now() : target, ...names.slice(index + 1)].join('/');
  }
  return target;
}
