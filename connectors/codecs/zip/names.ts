import { HowdahError } from '../../base/errors.js';

/** Refuses a name that would land outside the folder into which the archive is unpacked, on any system. */
export function checkEntryName(name: string, code: 'BAD_RECORD' | 'CORRUPT_DATA'): void {
  if (!/^$|^[/\\]|^[a-z]:|(^|[/\\])\.\.([/\\]|$)|\0/i.test(name)) return;
  const rule = "It must be relative, with no '..' in it.";
  throw new HowdahError(code, `The ZIP entry name ${JSON.stringify(name)} would leave its folder. ${rule}`);
}
