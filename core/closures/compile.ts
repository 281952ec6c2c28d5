import { Script } from 'node:vm';
import { Memo } from '../../connectors/base/index.js';
import { onlyCallsNumber, quickNumber } from './number.js';
import type { Code } from './payload.js';
import { quickSplit, SPLIT, withQuickSplit } from './split.js';

/** One set of variables, and the function that uses them. */
export interface Instance {
  assign(values: unknown[]): void;
  define(): object;
}

const compiled = new Memo<string, () => Instance>(2000);

/** Compiles once in each worker, so that what V8 has learnt about a function serves the next task and the next job. */
export function compile({ label, text, form, strict, variables }: Code): () => Instance {
  // The variables are parameters: ordinary ones of a closure, that need no check for having been initialised.
  const body = withQuickSplit(text);
  const helpers = `${body === text ? '' : SPLIT}, ${onlyCallsNumber(text) ? 'Number' : ''}`;
  const head =
    `([${helpers}]) => (function (${variables}) {${strict ? "'use strict';" : ''} return { ` +
    `assign(__howdah_values) { [${variables}] = __howdah_values; }, define: () => (${form === 'method' ? '{' : ''}`;
  const program = `${head}\n${body}${form === 'method' ? '}' : ''}) }; })`;
  return compiled.get(label + program, () =>
    new Script(program, { filename: label, lineOffset: -1 }).runInThisContext()([quickSplit, quickNumber]),
  );
}

export function define(instance: Instance, { form }: Code): object {
  const made = instance.define();
  if (form !== 'method') return made;
  const { value, get, set } = Object.getOwnPropertyDescriptor(made, Reflect.ownKeys(made)[0]) as PropertyDescriptor;
  return value ?? get ?? set;
}
