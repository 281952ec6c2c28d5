import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';

/** An escaped character, a set, or any one character. */
const TOKEN = /\\.|\[[!^]?\]?(?:\\.|[^\]\\[/])*\]|./gs;

/** Cuts a list of paths at the commas outside braces. */
export function splitAtCommas(list: string): string[] {
  const paths = [''];
  let depth = 0;
  for (const token of list.match(TOKEN) ?? []) {
    if (token === '{') depth++;
    if (token === '}' && depth > 0) depth--;
    if (token === ',' && depth === 0) paths.push('');
    else paths[paths.length - 1] += token;
  }
  return paths;
}

/** Checks a glob and expands its braces. minimatch would follow the shell, where `{1..3}` expands and `{a}` does not. */
export function expandBraces(pattern: string, limits: Limits): string[] {
  // For each open brace: what came before it, and its finished alternatives.
  const open: { heads: string[]; alternatives: string[] }[] = [];
  let current = [''];
  const check = (count: number) => {
    if (count > limits.braces) throw limitExceeded(limits, 'braces', 'The number of alternatives in a glob');
  };
  for (const token of pattern.match(TOKEN) ?? []) {
    if (token === '[') throw malformed(pattern, 'a [ is not closed');
    if (token === '\\') throw malformed(pattern, 'it ends in a backslash');
    const brace = open.at(-1);
    if (token === '{') {
      open.push({ heads: current, alternatives: [] });
      current = [''];
    } else if (brace && (token === ',' || token === '}')) {
      for (const alternative of current) brace.alternatives.push(alternative);
      check(brace.heads.length * brace.alternatives.length);
      current = token === ',' ? [''] : brace.heads.flatMap((head) => brace.alternatives.map((tail) => head + tail));
      if (token === '}') open.pop();
    } else current = current.map((head) => head + token);
  }
  if (open.length > 0) throw malformed(pattern, 'a { is not closed');
  return [...new Set(current)];
}

/** One name in a glob with no braces: the plain text that it starts with, and whether a wildcard follows. */
export function parseName(name: string): { prefix: string; isWild: boolean } {
  const [plain] = /^(?:\\.|[^*?[])*/s.exec(name) as RegExpExecArray;
  return { prefix: plain.replace(/\\(.)/gs, '$1'), isWild: plain.length < name.length };
}

export async function nameMatcher(pattern: string): Promise<(name: string) => boolean> {
  // The usual `*`, `part-*` and `*.gz` do not need the 30 ms that minimatch takes to load.
  const [, head, tail] = /^([^*?[\\]*)\*([^*?[\\]*)$/.exec(pattern) ?? [];
  if (head !== undefined) {
    return (name) => name.length >= head.length + tail.length && name.startsWith(head) && name.endsWith(tail);
  }
  const { Minimatch } = await import('minimatch');
  const options = { dot: true, nobrace: true, nocomment: true, noext: true, noglobstar: true, nonegate: true };
  const matcher = new Minimatch(pattern, { ...options, normalize: false, platform: 'linux' });
  return (name) => matcher.match(name);
}

function malformed(pattern: string, fault: string): HowdahError {
  const advice = 'Put a backslash before the character, or set the option `literal`.';
  return new HowdahError('INVALID_ARGUMENT', `'${pattern}' is not a valid glob: ${fault}. ${advice}`);
}
