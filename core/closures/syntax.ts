// The few questions about a function that need a parser. Edits keep every line where it was.
import type { AnyNode, Class, Identifier } from 'acorn';
import { IMPORT, META, PARENT, SELF, SET_PRIVATES } from './payload.js';
import { require } from './scripts.js';

type Edit = [start: number, end: number, text: string];

/** Why the text of a function cannot run anywhere else. */
export interface Problem {
  why: string;
  advice?: string;
}

export const COPY_FIRST = 'Copy the value to a variable first, and use that.';

export interface Tree {
  program: AnyNode;
  /** The function or class itself. */
  root: AnyNode;
  nodes: AnyNode[];
  parents: Map<AnyNode, AnyNode>;
  /** The length of what was put before the text to make it a program. */
  offset: number;
}

export function parse(text: string): Tree | undefined {
  const acorn: typeof import('acorn') = require('acorn');
  for (const [before, after] of [
    ['({m(){(', ')}})'],
    ['({m(){({', '})}})'],
  ]) {
    let program: AnyNode;
    try {
      const lenient = { allowImportExportEverywhere: true, checkPrivateFields: false };
      program = acorn.parse(before + text + after, { ecmaVersion: 'latest', ranges: true, ...lenient });
    } catch {
      continue;
    }
    const nodes: AnyNode[] = [program];
    const parents = new Map<AnyNode, AnyNode>();
    for (const node of nodes) {
      for (const child of Object.values(node).flat()) {
        if (typeof child?.type !== 'string') continue;
        parents.set(child, node);
        nodes.push(child);
      }
    }
    const root = nodes.find((node) => node.start === before.length) as AnyNode;
    return { program, root, nodes, parents, offset: before.length };
  }
  return undefined;
}

export function ancestorsOf(node: AnyNode, { parents, root }: Tree): AnyNode[] {
  const ancestors: AnyNode[] = [];
  for (let at: AnyNode | undefined = node; at && at !== root; ) {
    at = parents.get(at);
    if (at) ancestors.push(at);
  }
  return ancestors;
}

function edit(text: string, edits: Edit[], offset: number): string {
  let result = '';
  let done = 0;
  for (const [start, end, replacement] of edits.sort((a, b) => a[0] - b[0] || b[1] - a[1])) {
    if (start - offset < done) continue;
    const blank = text.slice(start - offset, end - offset).replace(/[^\n]/g, ' ');
    result +=
      text.slice(done, start - offset) + replacement + blank.replace(new RegExp(`^ {0,${replacement.length}}`), '');
    done = end - offset;
  }
  return result + text.slice(done);
}

/** Rewrites what would mean something else, or happen twice, away from the place where it was written. */
export function adapt(text: string): { text: string; early: string[]; isClass?: boolean; problem?: Problem } {
  const tree = parse(text);
  if (!tree) return { text, early: [] };
  const { root } = tree;
  const isClass = root.type === 'ClassExpression';
  const edits: Edit[] = isClass ? classEdits(root) : [];
  const early: string[] = [];
  let problem: Problem | undefined;
  if (root.type === 'Property' && root.computed) edits.push([root.key.start, root.key.end, '0']);
  const keys = isClass
    ? root.body.body.flatMap((member) => ('computed' in member && member.computed ? [member.key] : []))
    : [];

  for (const node of tree.nodes) {
    const replace = (by: string, end = node.end) => edits.push([node.start, end, by]);
    const within = (...types: string[]) => ancestorsOf(node, tree).filter(({ type }) => types.includes(type));
    const borrowsFrame = () => within('FunctionExpression', 'FunctionDeclaration', 'ClassBody').length === 0;
    if (node.type === 'ImportExpression') replace(IMPORT, node.start + 'import'.length);
    else if (node.type === 'MetaProperty' && node.meta.name === 'import') replace(META);
    else if (node.type === 'ThisExpression' && borrowsFrame()) replace(SELF);
    else if (node.type === 'MetaProperty' && borrowsFrame()) problem = borrowed('new.target');
    else if (node.type === 'Super' && within('ClassBody', 'Property').every((home) => home === root)) {
      problem = { why: 'uses `super` away from its class', advice: 'Wrap the call: (x) => object.method(x).' };
    } else if (node.type === 'Identifier') {
      const parent = tree.parents.get(node);
      const isLabel = parent?.type === 'MemberExpression' ? parent.object !== node : parent?.type === 'Property';
      if (node.name === 'arguments' && !isLabel && borrowsFrame()) problem = borrowed('arguments');
      if (keys.some((key) => key.start <= node.start && node.end <= key.end)) early.push(node.name);
    }
  }
  return { text: edit(text, edits, tree.offset), early, isClass, problem };
}

function borrowed(what: string): Problem {
  return { why: `uses the \`${what}\` of the function around it`, advice: COPY_FIRST };
}

/** Static initialisers ran in the driver. Their results travel, so they must not run again. */
function classEdits({ superClass, body }: Class): Edit[] {
  const edits: Edit[] = superClass ? [[superClass.start, superClass.end, ` ${PARENT}`]] : [];
  const setters: string[] = [];
  for (const member of body.body) {
    if (member.type === 'MethodDefinition' || (member.type === 'PropertyDefinition' && !member.static)) continue;
    const name = member.type === 'PropertyDefinition' && member.key.type === 'PrivateIdentifier' && member.key.name;
    edits.push([member.start, member.end, name ? `;static #${name};` : ';']);
    if (name) setters.push(`this.#${name} = values['#${name}'];`);
  }
  if (setters.length > 0)
    edits.push([body.end - 1, body.end, `;static ${SET_PRIVATES}(values) {${setters.join('')}}}`]);
  return edits;
}

/** Each use of a variable from outside. */
export function freeReferences({ program }: Tree): { node: Identifier; isWrite: boolean }[] {
  const { analyze }: typeof import('eslint-scope') = require('eslint-scope');
  const through = analyze(program as never, { ecmaVersion: 2022, ignoreEval: true }).globalScope?.through ?? [];
  return through.map((use) => ({ node: use.identifier as Identifier, isWrite: use.isWrite() }));
}

/** Turns each use of `names` into a use of `name.value`, so that several functions can share the variable. */
export function throughCells(text: string, names: string[]): string {
  const tree = parse(text) as Tree;
  const uses = freeReferences(tree).filter(({ node }) => names.includes(node.name));
  const edits = uses.map(({ node }): Edit => {
    const isShorthand = ancestorsOf(node, tree).some(
      (up) => up.type === 'Property' && up.shorthand && up.start === node.start,
    );
    return [node.start, node.end, `${isShorthand ? `${node.name}: ` : ''}${node.name}.value`];
  });
  return edit(text, edits, tree.offset);
}
