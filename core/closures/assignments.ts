// Variables that shipped code assigns: functions must still share them, and the user must hear that the driver does not.

import { HowdahError } from '../../connectors/base/index.js';
import type { Closure } from './functions.js';
import type { Graph } from './graph.js';
import { excerpt, isBundledFromPackage } from './heuristics.js';
import type { Scope } from './inspector.js';
import { reachable } from './payload.js';
import { holdsBinary, ownValue, scopeOf } from './reflect.js';
import { fileOf, isHowdah, scriptOf, textOf } from './scripts.js';
import { standalone } from './source.js';
import { placeOf } from './stack.js';

/** Puts each assigned variable that several functions use into a cell. Returns each function's variables that are. */
export function shareVariables(graph: Graph, closures: Closure[]): Map<Closure, string[]> {
  const cells = new Map<Closure, string[]>();
  for (const name of new Set(closures.flatMap(({ writes }) => writes.assigned))) {
    const namesakes = closures.filter(({ variables }) => variables.includes(name));
    for (const writer of namesakes.length > 1 ? namesakes : []) {
      if (!writer.writes.assigned.includes(name) || cells.get(writer)?.includes(name)) continue;
      const users = usersOf(name, writer, namesakes);
      if (users.length === 1) continue;
      const value = writer.node.captured[writer.variables.indexOf(name)];
      const cell = graph.add({ kind: 'cell', value }, writer.via);
      for (const user of users) {
        user.node.captured[user.variables.indexOf(name)] = cell;
        cells.set(user, [...(cells.get(user) ?? []), name]);
      }
    }
  }
  return cells;
}

/** The functions whose variable of this name is the very one that `writer` assigns. */
function usersOf(name: string, writer: Closure, namesakes: Closure[]): Closure[] {
  let users = namesakes.filter((other) => mayShare(writer, other, name));
  if (chainFrom(writer, name)[0].description === 'Module') return users;
  // Copies of one function are most likely from separate calls of what made them, each with its own variable.
  const placeCount = () => new Set(users.map(({ label }) => label)).size;
  if (placeCount() <= 1) return [writer];
  if (isTopLevel(writer, name)) return users;
  if (placeCount() < users.length) users = users.filter((other) => haveEqualScopes(writer, other, name));
  if (placeCount() === 1) return [writer];
  if (placeCount() < users.length && writer.via.owner) {
    const siblings = users.filter(({ via }) => via.owner === writer.via.owner);
    if (new Set(siblings.map(({ label }) => label)).size === placeCount()) users = siblings;
  }
  if (placeCount() === users.length) return users;
  throw new HowdahError(
    'NOT_SERIALIZABLE',
    `Several functions assign or read a variable named \`${name}\`, and there is no telling which of them share ` +
      'it. Keep the value in an object, and change its property.',
  );
}

function haveEqualScopes(a: Closure, b: Closure, name: string): boolean {
  const others = chainFrom(b, name);
  return chainFrom(a, name).every(({ object }, depth) =>
    Object.keys(object).every((each) => Object.is(ownValue(object, each), ownValue(others[depth].object, each))),
  );
}

function chainFrom({ scopes }: Closure, name: string): Scope[] {
  return scopes.slice(scopes.indexOf(scopeOf(scopes, name) as Scope));
}

function isTopLevel(closure: Closure, name: string): boolean {
  const [scope, ...outer] = chainFrom(closure, name);
  return scope.description === 'Script' || outer.every(({ description }) => description === 'Script');
}

/** The inspector hands out copies of scopes, so two are taken to be one when nothing tells them apart. */
function mayShare(a: Closure, b: Closure, name: string): boolean {
  const [first, second] = [chainFrom(a, name), chainFrom(b, name)];
  if (first[0].description === 'Script') return second[0].description === 'Script';
  if (a.scriptId !== b.scriptId || first.length !== second.length) return false;
  if (isTopLevel(a, name)) return true;
  const [one, other] = [first[0].object, second[0].object];
  const names = Object.keys(one);
  return (
    first[0].description === second[0].description &&
    names.length === Object.keys(other).length &&
    names.every((each) => Object.hasOwn(other, each)) &&
    [...a.variables, ...b.variables].every((each) => Object.is(ownValue(one, each), ownValue(other, each)))
  );
}

const warned = new Set<string>();

export function warnOfLostWrites(graph: Graph, closures: Closure[]): void {
  for (const closure of new Map(closures.map((each) => [each.label, each])).values()) {
    const { writes, variables, node, label, via } = closure;
    // An object brings all its methods, and a setter among them may be meant for the driver alone.
    const call = via.owner && typeof via.key === 'string' && `.${via.key}`;
    if (via.captured && call && !closures.some(({ original }) => original.includes(call))) continue;
    const assigned = writes.assigned.filter((name) => !writes.lazy.includes(name));
    const filled = writes.filled.filter((name) => {
      const slot = node.captured[variables.indexOf(name)];
      const readers = closures.filter((other) => other.variables.includes(name) && !other.writes.filled.includes(name));
      return Array.isArray(slot) && graph.nodes[slot[0]].kind === 'data' && readers.length === 0;
    });
    for (const name of [...assigned, ...filled]) {
      const isOuter = variables.includes(name) || node.globals.some(([global]) => global === name);
      if (!isOuter || warned.has(`${label} ${name}`)) continue;
      warned.add(`${label} ${name}`);
      if (isHowdah(fileOf(scriptOf(closure.scriptId)?.url ?? '') ?? '')) continue;
      // A package changes its own variables for its own ends. But tasks that copy its random bytes would repeat them.
      if (closure.package || (isBundledFromPackage(label) && !capturesBinary(graph, closure))) continue;
      graph.hooks.warn(
        `The function at ${placeOf(label) ?? excerpt(closure.original)} changes \`${name}\`, but it runs in a worker, on a ` +
          'copy: the driver will not see the change. To gather a result, use an accumulator, or an action such as reduce or collect.',
      );
    }
  }
}

function capturesBinary({ nodes, visits }: Graph, { node }: Closure): boolean {
  const captured = node.captured.flatMap((slot) => (Array.isArray(slot) ? slot : []));
  return reachable(nodes, captured, ({ kind }) => kind === 'cell').some(
    (index) => nodes[index].kind === 'data' && holdsBinary(visits[index].value),
  );
}

/** A worker gets what cannot be copied by importing its module, which is wrong if the driver has replaced it since. */
export function warnOfReplaceable(graph: Graph, closures: Closure[]): void {
  const lazy = closures.flatMap(({ writes }) => writes.lazy);
  for (const { node, variables, scriptId, label, via, package: inPackage } of closures) {
    for (const [at, name] of via.inModule && !inPackage ? variables.entries() : []) {
      const slot = node.captured[at];
      if (!Array.isArray(slot) || graph.nodes[slot[0]].kind !== 'unserializable' || lazy.includes(name)) continue;
      const file = fileOf(scriptOf(scriptId)?.url ?? '');
      const assignment = new RegExp(String.raw`(?<!(const|let|var)\s+)${standalone(name)}\s*=(?![=>])`);
      if (!file || warned.has(`${label} ${name}`) || !assignment.test(textOf(file))) continue;
      warned.add(`${label} ${name}`);
      graph.hooks.warn(
        `\`${name}\` in ${file} cannot be copied, so the workers use the value that it has when the module loads. ` +
          'If the driver has assigned another, they will not see it.',
      );
    }
  }
}
