import { CommanderError } from 'commander';
import { readFlags, writeFlags } from './flags.js';

const FAILED = 1;
const WRONG_CALL = 2;
const INTERRUPTED = 130;
const STANDARD_INPUT = /(file:\S*\/howdah-\w+|pipe:\/\/)\/stdin/g;

/** Prints one message, and sets the exit code. Only a fault in Howdah itself, or HOWDAH_DEBUG, shows a stack. */
export function reportFailure(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
    return;
  }
  const { code, message, stack } = error as NodeJS.ErrnoException;
  // The reader has gone, as `head` does when it has seen enough.
  if (code === 'EPIPE') return;
  process.exitCode = code === 'INVALID_ARGUMENT' ? WRONG_CALL : code === 'CANCELLED' ? INTERRUPTED : FAILED;
  if (process.env.HOWDAH_DEBUG) console.error(error);
  else if (code === 'CANCELLED') console.error('howdah: interrupted');
  else
    console.error(
      `howdah: ${code === undefined ? (stack ?? error) : printable(message.replace(STANDARD_INPUT, 'standard input')) + flagHint(message, code)}`,
    );
}

/** The library's messages name its options; this names the flags that set them. */
export function flagHint(message: string, code?: string): string {
  const advice = message.replace(/\S*\/\S*/g, '');
  const flags = [...readFlags(), ...writeFlags()].filter((option) => {
    const name = option.attributeName();
    if (advice.includes(`${option.long}`)) return false;
    if (name === 'from' || name === 'to') return advice.includes(`option \`${name}\``);
    const spoken = `\\b(?:[Ss]et|with|option|[Pp]ass|[Gg]ive|or) (?:the )?\`?${name}\\b|\\b${name}:`;
    return new RegExp(/[A-Z]/.test(name) ? `\\b${name}\\b` : spoken).test(advice);
  });
  const names =
    code === 'ALREADY_EXISTS' && !message.includes('--overwrite')
      ? ['--overwrite']
      : flags.map(({ long }) => (long === '--from' ? fromFlag(message) : long));
  if (names.length > 0) return `\nAs a flag: ${names.join(', ')}`;
  return code === 'BAD_RECORD' ? '\nTo go on past bad records, add --skip-bad records.' : '';
}

const fromFlag = (message: string) => `--from ${/`from` to (\w+)/.exec(message)?.[1] ?? ''}`.trim();

/** Names and values from a file must not drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
