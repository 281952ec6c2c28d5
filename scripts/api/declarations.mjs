// Reads the public API from the declaration files that a build emits.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseSync } from 'rolldown/utils';

const modules = new Map();

function moduleAt(path) {
  if (!modules.has(path)) {
    const text = readFileSync(path, 'utf8');
    const { program, comments } = parseSync(path, text);
    modules.set(path, { path, text, body: program.body, comments });
  }
  return modules.get(path);
}

/** Nothing for a package, such as `node:events`. */
function imported({ path }, { value }) {
  return value.startsWith('.') ? moduleAt(join(dirname(path), value.replace(/\.js$/, '.d.ts'))) : undefined;
}

const nameOf = (node) => (node?.id ?? node?.declarations?.[0].id)?.name;

/** The declarations of a name as a module sees it: several for an overloaded function. */
function lookUp(module, name) {
  const own = module.body.filter((statement) => nameOf(statement.declaration ?? statement) === name);
  if (own.length > 0) return own.map((statement) => ({ module, statement, node: statement.declaration ?? statement }));
  for (const { type, source, specifiers = [] } of module.body) {
    const found = type === 'ImportDeclaration' && specifiers.find(({ local }) => local.name === name);
    const from = found && imported(module, source);
    if (from) return exportsOf(from).get(found.imported.name)?.() ?? [];
  }
  return [];
}

/** By name, a function that finds the declarations. It is lazy, as types import each other in circles. */
function exportsOf(module) {
  const found = new Map();
  for (const { type, source, declaration, specifiers } of module.body) {
    if (type === 'ExportAllDeclaration') for (const entry of exportsOf(imported(module, source))) found.set(...entry);
    if (type !== 'ExportNamedDeclaration') continue;
    if (declaration) found.set(nameOf(declaration), () => lookUp(module, nameOf(declaration)));
    for (const { local, exported } of specifiers) {
      found.set(exported.name, () =>
        source ? (exportsOf(imported(module, source)).get(local.name)?.() ?? []) : lookUp(module, local.name),
      );
    }
  }
  return found;
}

function docOf({ text, comments }, node) {
  const comment = comments.findLast(({ end }) => end <= node.start);
  if (!comment?.value.startsWith('*') || text.slice(comment.end, node.start).trim()) return '';
  return comment.value
    .slice(1)
    .replace(/^ *\* ?/gm, '')
    .trim();
}

const sourceOf = ({ text }, start, end) =>
  text
    .slice(start, end)
    .replace(/\/\*\*.*?\*\//gs, '')
    .replace(/^(export )?(declare )?/, '')
    .replace(/\s+/g, ' ')
    .replace(/;?\s*$/, '');

/** Its own members, then those that it inherits. `from` is the class or interface that declares each. */
function membersOf({ module, node }) {
  const annotation = node.typeAnnotation;
  const own = (node.body?.body ?? annotation?.members ?? [])
    .filter(({ key, accessibility }) => key?.type === 'Identifier' && accessibility !== 'private')
    .map((member) => ({
      name: member.key.name,
      from: nameOf(node),
      doc: docOf(module, member),
      signature: sourceOf(module, member.start, member.end),
    }));
  const bases = [node.superClass, ...(node.extends ?? []).map(({ expression }) => expression), annotation?.typeName];
  const inherited = bases.flatMap((base) => (base?.name ? lookUp(module, base.name).flatMap(membersOf) : []));
  const picked = (node.extends ?? [])
    .filter(({ expression }) => expression.name === 'Pick')
    .flatMap(
      ({
        typeArguments: {
          params: [base, keys],
        },
      }) =>
        lookUp(module, base.typeName.name)
          .flatMap(membersOf)
          .filter(({ name }) => sourceOf(module, keys.start, keys.end).includes(`'${name}'`)),
    );
  return [...own, ...[...inherited, ...picked].filter(({ name }) => !own.some((member) => member.name === name))];
}

/** What an entry point exports, by name: each with its kind, doc comment, signatures and members. */
export function apiOf(declarationFile) {
  return [...exportsOf(moduleAt(declarationFile))]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, find]) => {
      const declarations = find();
      const [{ module, statement, node }] = declarations;
      return {
        name,
        kind: /Class|Interface|TypeAlias|Function|Variable/.exec(node.type)[0],
        doc: docOf(module, statement),
        signatures: declarations.map((each) =>
          sourceOf(each.module, each.statement.start, each.node.body?.start ?? each.statement.end),
        ),
        members: declarations.flatMap(membersOf),
      };
    });
}
