// What the text of a function needs from around it.
import { internalsOf } from './inspector.js';
import type { Code } from './payload.js';
import { adapt, COPY_FIRST, type Problem } from './syntax.js';
import { type Writes, writesIn } from './writes.js';

export interface Source extends Pick<Code, 'text' | 'form' | 'strict' | 'early'> {
  /** The names that the function uses and does not declare. */
  free: string[];
  /** The name in `function name() {}`, if the body uses it. */
  ownName?: string;
  problem?: Problem;
  writes?: Writes;
  /** Names that the text is known not to change. */
  unchanged?: string;
}

/** Compiling this takes milliseconds, so it is kept for text that needs it. */
const ANY_NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*`;
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if import in instanceof new null return super switch this throw true try typeof undefined var
  void while with`.split(/\s+/),
);

const sources = new Map<string, Source>();

export function analyse(original: string): Source {
  let source = sources.get(original);
  if (!source) {
    source = read(original);
    sources.set(original, source);
  }
  return source;
}

function read(original: string): Source {
  // Loading a parser takes longer than a small job does, so only text that may need changes meets one.
  const usesOuterFrame = /\b(this|arguments|new\s*\.)/.test(original) && !/^(async\s+)?function\b/.test(original);
  const special = usesOuterFrame || /\b(import|super)\b|^class\b|^(async|get|set)?[\s*]*\[/.test(original);
  const { text, early, isClass, problem } = special ? adapt(original) : { text: original, early: [] };
  const declared = /^(?:async\s+)?function[\s*]+([^\s(/]+)/.exec(text);
  const anonymous = declared ? declared[0].slice(0, -declared[1].length) + text.slice(declared[0].length) : text;
  const pattern = /[^\t-~]/.test(text) ? new RegExp(ANY_NAME, 'gu') : /[a-z$_][\w$]*/gi;
  const names = [...new Set(text.match(pattern))].filter((name) => !RESERVED.has(name));
  for (const strict of [true, false]) {
    for (const form of [isClass ? 'class' : 'expression', 'method'] as const) {
      const free = freeNames(form === 'method' ? `{${text}}` : anonymous, names, strict);
      if (!free) continue;
      const ownName = free.find((name) => name === declared?.[1]);
      return { text, form, strict, early, free: free.filter((name) => name !== ownName), ownName, problem };
    }
  }
  const otherwise = /#[\w$]/.test(text)
    ? { why: 'uses a #private member away from its class', advice: COPY_FIRST }
    : { why: 'has text that does not compile on its own' };
  return { text, form: 'expression', strict: true, early, free: [], problem: problem ?? otherwise };
}

/** V8 keeps for a closure only the variables that it uses, so it can answer exactly, without running the text. */
function freeNames(expression: string, names: string[], strict: boolean): string[] | undefined {
  let probe: object;
  try {
    probe = new Function(...names, `return () => {${strict ? "'use strict';" : ''}(${expression})}`)();
  } catch {
    return undefined;
  }
  const scope = internalsOf(probe).scopes.find(({ description }) => description.startsWith('Closure'));
  return names.filter((name) => scope && Object.hasOwn(scope.object, name));
}

/** A pattern for a name that is not a property. */
export const standalone = (name: string) => `(?<![\\w$]|[^.]\\.)${name.replaceAll('$', '\\$')}(?![\\w$])`;
export const ASSIGNS = String.raw`\s*(\+\+|--|([-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)?=(?![=>]))`;
/** With more, as in a bundled library, the patterns take far longer than the parser. */
const MANY_NAMES = 50;
const NO_WRITES: Writes = { assigned: [], lazy: [], filled: [] };

/** How the function changes its free variables. Parses only if the text may change one of `names`. */
export function writesOf(source: Source, names: string[]): Writes {
  if (source.writes) return source.writes;
  if (names.length === 0 || source.unchanged === String(names)) return NO_WRITES;
  const name = `(${names.map(standalone).join('|')})`;
  const patterns = [
    String.raw`${name}(\.[\w$]+|\[.*\])*${ASSIGNS}`,
    String.raw`(\+\+|--|for\s*\()\s*${name}`,
    String.raw`[,[{:.]\s*${name}[^;()]*[\]}]\s*=(?![=>])`,
    String.raw`${name}\.(push|unshift|add|set)\(`,
  ];
  if (names.length > MANY_NAMES || new RegExp(patterns.join('|')).test(source.text))
    source.writes = writesIn(source.text);
  else source.unchanged = String(names);
  return source.writes ?? NO_WRITES;
}

/** The members that the text reads from `name`, or undefined if it also uses the value as a whole. */
export function membersUsed(text: string, name: string): string[] | undefined {
  const uses = [...text.matchAll(new RegExp(String.raw`${standalone(name)}(?:\??\.([\w$]+))?`, 'g'))];
  return uses.every((use) => use[1]) ? [...new Set(uses.map((use) => use[1]))] : undefined;
}
