// The inspector copies every variable around a function each time that it is asked, and one schema of zod reaches over
// a thousand functions. So for packages and bundles, later jobs read a file's top-level variables once, and do not read
// again the inner variables that nothing assigns.

import { type FunctionInternals, internalsOf, type Scope } from './inspector.js';
import { namesIn, ownValue, scopeOf, sourceOf } from './reflect.js';
import { inPackage, textOf } from './scripts.js';
import { ASSIGNS } from './source.js';

/** A file with this many top-level variables in use is a bundle. */
const MANY_VARIABLES = 300;

/** Any name that is assigned other than by `const` or `let`. A parameter's default counts too, which is the safe mistake. */
const ASSIGNED = String.raw`\b(?<![\w$.]|\b(?:const|let) )[\w$]+(?=${ASSIGNS})|(?<![\w.])\$[\w$]*(?=${ASSIGNS})|(?:\+\+|--|\bfor ?\((?:var )?)\s*[\w$]+|(?<!\b(?:const|let) ?|[\w$\])])[[{][^;=(){]*[\]}](?=\s*=[^=>])`;

interface Known extends Pick<FunctionInternals, 'location'> {
  inner: Scope[];
}

const known = new WeakMap<object, Known>();
/** By script. Undefined for a script whose functions are always read anew. */
const assignedNames = new Map<string, Set<string> | undefined>();

export class ScopeCache {
  /** The top-level scope of each script, as it is during this job. */
  readonly #tops = new Map<string | undefined, Scope[]>();

  internalsOf(fn: object): FunctionInternals {
    const { location, inner = [] } = known.get(fn) ?? {};
    const top = location && this.#tops.get(location.scriptId);
    if (top) return { location, scopes: [...inner, ...top] };
    const internals = internalsOf(fn);
    if (location) this.#tops.set(location.scriptId, internals.scopes.slice(inner.length));
    return internals;
  }

  /** Remembers the inner scopes of a function that is being copied, unless what it uses of them may change. */
  remember(fn: object, { location, scopes }: FunctionInternals, file: string | undefined): void {
    const depth = scopes.findLastIndex(({ description }) => description !== 'Script');
    if (!location || !file || depth < 0 || known.has(fn)) return;
    const assigned = assignedIn(location.scriptId, file, scopes[depth]);
    const inner = scopes.slice(0, depth);
    const mayChange = (name: string) => {
      const scope = scopeOf(inner, name);
      return scope !== undefined && (assigned?.has(name) || ownValue(scope.object, name) === undefined);
    };
    if (assigned && ![...namesIn(sourceOf(fn))].some(mayChange)) known.set(fn, { location, inner });
  }
}

/** In a small CommonJS file the outermost scope may be a function's, of which there can be several. */
function assignedIn(scriptId: string, file: string, outermost: Scope): Set<string> | undefined {
  if (!assignedNames.has(scriptId)) {
    const isLarge = Object.keys(outermost.object).length >= MANY_VARIABLES;
    const text = isLarge || (outermost.description === 'Module' && inPackage(file)) ? textOf(file) : '';
    assignedNames.set(scriptId, text ? namesIn(text.match(new RegExp(ASSIGNED, 'g'))?.join(' ') ?? '') : undefined);
  }
  return assignedNames.get(scriptId);
}
