import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { damaged } from './bytes.js';
import { Converted, type Element, Physical, Repetition, valueWidth } from './metadata.js';

/** A leaf of the schema. Its definition and repetition levels go up to `definition` and `repetition`. */
export interface Leaf {
  index: number;
  path: string[];
  element: Element;
  definition: number;
  repetition: number;
}

/** A value in a record, with the wrapper groups of lists and maps folded away. */
export interface Node {
  /** A map is a list whose item is a struct of a key and a value. */
  kind: 'leaf' | 'struct' | 'list' | 'map';
  /** The element's name, with a number after it if an earlier field of the struct has the same. */
  name: string;
  element: Element;
  optional: boolean;
  /** The definition level from which the value is not null. A list has items from the next. */
  definition: number;
  /** The repetition level of a list's second and later items. */
  repetition: number;
  /** A struct's fields, or a list's item. */
  children: Node[];
  leaves: Leaf[];
}

interface Tree {
  name: string;
  element: Element;
  path: string[];
  children: Tree[];
}

/** Levels are kept in bytes. */
const MAX_LEVEL = 255;

/** The shape of a file's records, in the standard layout of lists and maps or in any of the older ones. */
export function layoutOf(elements: Element[], limits: Limits, warn?: (problem: string) => void): Node {
  let leafCount = 0;

  function field(tree: Tree, definition: number, repetition: number): Node {
    switch (tree.element.repetition) {
      case Repetition.REPEATED:
        return parent('list', tree, [value(tree, definition + 1, repetition + 1)], definition, repetition + 1);
      case Repetition.OPTIONAL:
        return { ...value(tree, definition + 1, repetition), optional: true };
      // Old writers left it out.
      case undefined:
      case Repetition.REQUIRED:
        return value(tree, definition, repetition);
      default:
        throw damaged(`The field '${tree.path.join('.')}' is neither required, optional nor repeated.`);
    }
  }

  function value(tree: Tree, definition: number, repetition: number): Node {
    const { element, path, children } = tree;
    if (children.length === 0) {
      checkLeaf(tree, definition);
      const leaf = { index: leafCount++, path, element, definition, repetition };
      return { ...parent('leaf', tree, [], definition, repetition), leaves: [leaf] };
    }
    const [repeated] = children;
    const annotation =
      children.length === 1 && repeated.element.repetition === Repetition.REPEATED && collection(element);
    if (!annotation) {
      const fields = children.map((child) => field(child, definition, repetition));
      return parent('struct', tree, fields, definition, repetition);
    }
    const isWrapper = annotation === 'map' ? repeated.children.length === 1 : wrapsItem(repeated, element.name);
    const item = isWrapper
      ? field(repeated.children[0], definition + 1, repetition + 1)
      : value(repeated, definition + 1, repetition + 1);
    const kind = annotation === 'map' && repeated.children.length === 2 ? 'map' : 'list';
    return parent(kind, tree, [item], definition, repetition + 1);
  }

  const root = treeOf(elements, limits, warn);
  const fields = root.children.map((child) => field(child, 0, 0));
  return parent('struct', root, fields, 0, 0);
}

function parent(
  kind: Node['kind'],
  { name, element }: Tree,
  children: Node[],
  definition: number,
  repetition: number,
): Node {
  const leaves = children.flatMap((child) => child.leaves);
  return { kind, name, element, optional: false, definition, repetition, children, leaves };
}

function treeOf(elements: Element[], limits: Limits, warn?: (problem: string) => void): Tree {
  let next = 0;
  function take(parentPath?: string[]): Tree {
    const element = elements[next++];
    if (!element) throw damaged('The schema is cut short.');
    const path = parentPath ? [...parentPath, element.name] : [];
    if (path.length > limits.depth) throw limitExceeded(limits, 'depth', 'The nesting of a Parquet schema');
    const children: Tree[] = [];
    while (children.length < (element.children ?? 0)) children.push(take(path));
    renameRepeats(children, warn);
    return { name: element.name, element, path, children };
  }
  const root = take();
  if (next < elements.length) throw damaged('The schema has fields outside its root.');
  return root;
}

/** As in CSV, the second `a` becomes `a_2`. */
function renameRepeats(fields: Tree[], warn?: (problem: string) => void): void {
  const written = new Set(fields.map((field) => field.name));
  if (written.size === fields.length) return;
  const lastSuffix = new Map<string, number>();
  for (const field of fields) {
    const { name } = field;
    let suffix = (lastSuffix.get(name) ?? 0) + 1;
    while (suffix > 1 && written.has(`${name}_${suffix}`)) suffix++;
    lastSuffix.set(name, suffix);
    if (suffix > 1) field.name = `${name}_${suffix}`;
    if (suffix > 1 && suffix < 10)
      warn?.(`repeats the column name '${field.path.join('.')}', so one is read as '${field.name}'.`);
  }
}

function collection({ converted, logical }: Element): 'list' | 'map' | undefined {
  if (converted === Converted.LIST || logical?.list) return 'list';
  return converted === Converted.MAP || converted === Converted.MAP_KEY_VALUE || logical?.map ? 'map' : undefined;
}

/** In the older two-level lists, the repeated field is the item itself. These are the format's rules for telling. */
function wrapsItem({ element, children }: Tree, listName: string): boolean {
  if (children.length !== 1 || children[0].element.repetition === Repetition.REPEATED) return false;
  return element.name !== 'array' && element.name !== `${listName}_tuple`;
}

function checkLeaf({ element, path }: Tree, definition: number): void {
  const name = path.join('.');
  if (definition > MAX_LEVEL)
    throw new HowdahError('UNSUPPORTED', `The column '${name}' has over ${MAX_LEVEL} levels.`);
  if (element.type !== Physical.BYTE_ARRAY && !(valueWidth(element) > 0)) {
    throw damaged(`The column '${name}' has no valid type.`);
  }
}
