import { HowdahError, Memo, preview } from '../../connectors/base/index.js';
import { sortKeyOf } from '../records/order.js';
import { notAPair } from '../records/pair.js';
import type { ReuseGuard } from './reuse-guard.js';

/** An operation on one record at a time. */
export interface Step {
  kind: 'map' | 'filter' | 'flatMap' | 'keyBy' | 'sortKeyBy' | 'mapValues' | 'flatMapValues' | 'keys' | 'values';
  // biome-ignore lint/suspicious/noExplicitAny: the RDD's methods have checked the types
  fn?: (value: any) => unknown;
}

/** The end of a fused loop. `add` returns true to pause the loop, so that its output can be passed on. */
export interface Sink<Arguments extends unknown[]> {
  add(...record: Arguments): unknown;
  /** It is done with a record when `add` returns, so a later change to the record cannot matter. */
  readonly keepsNothing?: boolean;
}

/** Runs one batch through the steps into the sink. It yields at each pause. */
export type Loop = (batch: unknown[]) => Generator<void>;

type LoopFactory = (...dependencies: unknown[]) => Loop;

const factories = new Memo<string, LoopFactory>(500);

/**
 * Writes one loop for a chain of steps. Each call site in it sees a single function, so V8 can inline the user's
 * code and drop short-lived pairs. A shared loop would see every function of every job, and could do neither.
 */
export function fuse(steps: Step[], sink: Sink<never>, takesPairs: boolean, guard?: ReuseGuard): Loop {
  // Similar jobs share their compiled loop, and so start warm.
  const key = JSON.stringify([
    sink.constructor.name,
    takesPairs,
    !guard,
    steps.map(({ kind, fn }) => [kind, String(fn)]),
  ]);
  const factory = factories.get(key, () => compile(steps, takesPairs, guard !== undefined));
  return factory(sink, guard, notAPair, iteratorOf, keeps, sortKeyOf, ...steps.map((step) => step.fn));
}

let compiled = 0;

function compile(steps: Step[], takesPairs: boolean, isGuarded: boolean): LoopFactory {
  const last = `r${steps.length}`;
  const record = takesPairs ? `${last}[0], ${last}[1]` : last;
  const adding = `sink.add(${record})`;
  const passing = isGuarded ? `(--guard.unwatched > 0 ? ${adding} : guard.add(${record}))` : adding;
  let body = `${takesPairs ? pairCheck(last) : ''} if (${passing} === true) yield;`;
  for (let i = steps.length - 1; i >= 0; i--) body = wrap(steps[i], i, body);
  // V8 shares what it learns between functions with the same text, so each gets a number.
  const source = `/* ${compiled++} */ return function* fusedSteps(batch) {
    for (let i = 0; i < batch.length; i++) { const r0 = batch[i]; ${body} }
  }`;
  const functions = steps.map((_, i) => `f${i}`);
  return new Function(
    'sink',
    'guard',
    'notAPair',
    'iteratorOf',
    'keeps',
    'sortKeyOf',
    ...functions,
    source,
  ) as LoopFactory;
}

/** The code that turns record `r{i}` into `r{i + 1}`, around the code that goes on from there. */
function wrap({ kind }: Step, i: number, rest: string): string {
  const [from, to, f] = [`r${i}`, `r${i + 1}`, `f${i}`];
  switch (kind) {
    case 'map':
      return `const ${to} = ${f}(${from}); ${rest}`;
    case 'keyBy':
      return `const ${to} = [${f}(${from}), ${from}]; ${rest}`;
    case 'sortKeyBy':
      return `const key${i} = ${f}(${from});
        const ${to} = [typeof key${i} === 'object' ? sortKeyOf(key${i}) : key${i}, ${from}]; ${rest}`;
    case 'filter':
      return `const keep${i} = ${f}(${from});
        if (keep${i} === true || (keep${i} !== false && keeps(keep${i}))) { const ${to} = ${from}; ${rest} }`;
    case 'flatMap':
      return eachItem(`${f}(${from})`, i, `const ${to} = item${i}; ${rest}`);
    case 'mapValues':
      return `${pairCheck(from)} const ${to} = [${from}[0], ${f}(${from}[1])]; ${rest}`;
    case 'flatMapValues':
      return pairCheck(from) + eachItem(`${f}(${from}[1])`, i, `const ${to} = [${from}[0], item${i}]; ${rest}`);
    default:
      return `${pairCheck(from)} const ${to} = ${from}[${kind === 'keys' ? 0 : 1}]; ${rest}`;
  }
}

function pairCheck(record: string): string {
  return `if (!Array.isArray(${record}) || ${record}.length !== 2) throw notAPair(${record});`;
}

/** Indexes an array directly, which is the usual case, and steps through any other iterable. */
function eachItem(expression: string, i: number, body: string): string {
  return `const items${i} = ${expression};
    const iterator${i} = Array.isArray(items${i}) ? undefined : iteratorOf(items${i}, guard);
    for (let at${i} = 0; ; at${i}++) {
      let item${i};
      if (iterator${i} === undefined) {
        if (at${i} >= items${i}.length) break;
        item${i} = items${i}[at${i}];
      } else {
        const next = iterator${i}.next();
        if (next.done) break;
        item${i} = next.value;
      }
      ${body}
    }`;
}

function iteratorOf(items: Iterable<unknown>, guard?: ReuseGuard): Iterator<unknown> {
  if (typeof items?.[Symbol.iterator] === 'function') {
    if (typeof items === 'object' && !(items instanceof Set || items instanceof Map)) guard?.watchAll();
    return items[Symbol.iterator]();
  }
  const advice = 'Return an array or another iterable; [] for no records.';
  throw new HowdahError('TYPE_MISMATCH', `The function given to flatMap returned ${preview(items)}. ${advice}`);
}

function keeps(answer: unknown): boolean {
  if (!(answer instanceof Promise)) return Boolean(answer);
  answer.catch(() => {});
  throw new HowdahError('TYPE_MISMATCH', 'The function given to filter returned a promise. Use mapAsync, then filter.');
}
