import { HowdahError } from '../../base/errors.js';
import type { Metadata } from './actions.js';
import type { DeltaLog } from './log.js';

const SHOWN_VERSIONS = 20;

export const hasCommitTimes = ({ configuration }: Metadata) => isOn(configuration['delta.enableInCommitTimestamps']);
export const isOn = (property?: string) => property?.toLowerCase() === 'true';

/** When a commit was made: by its own word where the table keeps that, and otherwise by its file. */
export async function commitTime(log: DeltaLog, version: number, latest: Metadata): Promise<number> {
  const file = log.commits.get(version);
  const since = Number(latest.configuration['delta.inCommitTimestampEnablementVersion'] ?? 0);
  const stated =
    file &&
    hasCommitTimes(latest) &&
    version >= since &&
    (await log.commitOf(version))[0].commitInfo?.inCommitTimestamp;
  return typeof stated === 'number' && Math.abs(stated) < 8e15 ? stated : Math.floor(file?.modified ?? 0);
}

/** The last version before the first commit that is later than `time`, since clocks may have run backwards. */
export async function versionAt(log: DeltaLog, time: number, latest: Metadata): Promise<number> {
  const versions = [...log.commits.keys()];
  let count = 0;
  if (hasCommitTimes(latest)) {
    for (let end = versions.length; count < end; ) {
      const middle = (count + end) >> 1;
      if ((await commitTime(log, versions[middle], latest)) <= time) count = middle + 1;
      else end = middle;
    }
  } else while (count < versions.length && (await commitTime(log, versions[count], latest)) <= time) count++;
  if (count > 0) return versions[count - 1];
  const { uri } = log.root;
  throw new HowdahError('NOT_FOUND', `${uri} has no version as old as ${new Date(time).toJSON()}.`, { uri });
}

/** The time and the operation of the last commits, by version. */
export async function historyOf(log: DeltaLog, version: number, metadata: Metadata): Promise<Record<number, string>> {
  const versions = [...log.commits.keys()].filter((each) => each <= version).slice(-SHOWN_VERSIONS);
  const lines = versions.map(async (each) => {
    const actions = await log.commitOf(each);
    const operation = actions.find(({ commitInfo }) => commitInfo)?.commitInfo?.operation;
    const count = (kind: 'add' | 'remove') => actions.filter((action) => action[kind]).length;
    const time = new Date(await commitTime(log, each, metadata)).toJSON();
    return [
      each,
      `${time} ${typeof operation === 'string' ? operation : 'commit'}, files +${count('add')} -${count('remove')}`,
    ];
  });
  return Object.fromEntries(await Promise.all(lines));
}
