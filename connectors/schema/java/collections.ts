import { corrupt } from '../../base/errors.js';
import { addEntry } from '../writables/mismatch.js';
import { type Adapter, arrayIn, integerIn, type JavaObject, objectIn } from './adapter.js';

type Items = (object: JavaObject) => unknown;

const java = (names: string) => new RegExp(`^java\\.util\\.(${names})$`);
const scala = (names: string) => new RegExp(`^scala\\.collection\\.(immutable|mutable|generic)\\.(${names})$`);

function list(classes: RegExp, items: Items, ...scalars: string[]): Adapter {
  return { classes, scalars, kind: 'list', convert: (object) => asList(items(object), object) };
}

/** `items` gives keys and values in turn. */
function map(classes: RegExp, items: Items): Adapter {
  return { classes, kind: 'map', convert: (object) => asMap(asList(items(object), object)) };
}

/** For a class that only holds another collection. */
function wrapper(classes: RegExp, ...names: string[]): Adapter {
  return { classes, convert: ({ fields }) => names.reduce((found, name) => found ?? fields[name], undefined) };
}

function asList(items: unknown, object: JavaObject): unknown[] {
  if (!Array.isArray(items)) throw corrupt(`A ${object.className} has no items.`);
  object.expand(items.length);
  return items;
}

function asMap(items: unknown[]): Map<unknown, unknown> {
  if (items.length % 2) throw corrupt('A map has a key without a value.');
  const result = new Map();
  for (let index = 0; index < items.length; index += 2) addEntry(result, items[index], items[index + 1]);
  return result;
}

/** The fields `_1`, `_2` and so on, or for several prefixes `key1`, `value1`, `key2`. */
function numbered({ fields }: JavaObject, ...prefixes: string[]): unknown[] {
  const items = [];
  for (let number = 1; prefixes[0] + number in fields; number++) {
    for (const prefix of prefixes) items.push(fields[prefix + number]);
  }
  return items;
}

function generate<T>(object: JavaObject, length: number, item: (index: number) => T): T[] {
  if (!Number.isInteger(length) || length < 0) throw corrupt(`A ${object.className} has no length.`);
  object.expand(length);
  return Array.from({ length }, (_, index) => item(index));
}

function range(object: JavaObject): unknown[] {
  const { className, fields } = object;
  const [start, end, step] = [fields.start, fields.end, fields.step].map(integerIn);
  if (step === 0n) throw corrupt('A range has a step of 0.');
  const last = className.endsWith('Inclusive') ? end : end - (step > 0n ? 1n : -1n);
  const length = (last - start) * step < 0n ? 0 : Number((last - start) / step) + 1;
  const convert = typeof fields.start === 'bigint' ? BigInt : Number;
  return generate(object, length, (index) => convert(start + BigInt(index) * step));
}

/** A tree with 32 branches, in which the path to `focus` is kept outside it, in `display0` and upwards. */
function vector(object: JavaObject): unknown[] {
  const [startIndex, endIndex, focus] = ['startIndex', 'endIndex', 'focus'].map((name) =>
    Number(integerIn(object.fields[name])),
  );
  return generate(object, endIndex - startIndex, (offset) => {
    const index = startIndex + offset;
    let level = Math.floor((31 - Math.clz32((index ^ focus) | 1)) / 5);
    let node = object.fields[`display${level}`];
    for (; level >= 0; level--) node = arrayIn(node)[(index >> (5 * level)) & 31];
    return node;
  });
}

function tree(object: JavaObject, ...parts: string[]): unknown[] {
  const items: unknown[] = [];
  function visit(field: unknown, depth = 0): void {
    if (field === null) return;
    // A red-black tree of 2^31 items is at most this deep.
    if (depth > 64) throw corrupt(`A ${object.className} is not a balanced tree.`);
    const node = objectIn(field);
    object.expand(1);
    visit(node.left, depth + 1);
    for (const part of parts) items.push(node[part]);
    visit(node.right, depth + 1);
  }
  const top = object.fields.tree;
  visit(top && 'root' in objectIn(top) ? top.root : top);
  return items;
}

function linked(object: JavaObject): unknown[] {
  let node = object.fields.first0;
  return generate(object, object.fields.len, () => {
    const { elem } = objectIn(node);
    node = node.next;
    return elem;
  });
}

/** Nearly every collection of Scala 2.13: a factory, a count (or -1 and a closing mark), and the items. */
function scalaProxy(object: JavaObject): unknown {
  const items = object.bytes(4).readInt32BE() < 0 ? object.items.slice(0, -1) : object.items;
  const { factory } = object.fields;
  return typeof factory === 'string' && factory.includes('Map')
    ? asMap(items.flatMap((entry) => asList(entry, object)))
    : items;
}

/** What Spark's groupByKey gives. */
function compactBuffer({ fields }: JavaObject): unknown[] {
  return [fields.element0, fields.element1, ...arrayIn(fields.otherElements ?? [])].slice(0, Number(fields.curSize));
}

const entriesIn = (field: unknown) => (field instanceof Map ? [...field] : arrayIn(field));

const JAVA_LISTS = 'ArrayList|LinkedList|ArrayDeque|HashSet|PriorityQueue|concurrent\\.CopyOnWriteArrayList';
const MAP_TAG = 3;

export const collections: Adapter[] = [
  list(java(JAVA_LISTS), ({ items }) => items),
  list(java('TreeSet'), ({ items }) => items.slice(1)),
  list(java('concurrent\\.ConcurrentLinked(Queue|Deque)'), ({ items }) => items.slice(0, -1)),
  list(
    java('Vector'),
    ({ fields }) => arrayIn(fields.elementData).slice(0, Number(fields.elementCount)),
    'elementCount',
  ),
  list(java('Collections\\$Empty(List|Set)'), () => []),
  list(java('Collections\\$Singleton(List|Set)'), ({ fields }) => [fields.element]),
  map(java('HashMap|TreeMap|Hashtable|EnumMap|Collections\\$EmptyMap'), ({ items }) => items),
  map(java('concurrent\\.ConcurrentHashMap'), ({ items }) => items.slice(0, -2)),
  map(java('Collections\\$SingletonMap'), ({ fields }) => [fields.k, fields.v]),
  wrapper(java('Arrays\\$ArrayList|EnumSet\\$SerializationProxy'), 'a', 'elements'),
  wrapper(java('Collections\\$(Unmodifiable|Synchronized|Checked)(Collection|Map)'), 'c', 'm'),
  {
    classes: java('CollSer'),
    scalars: ['tag'],
    convert: ({ fields, items }) => ((Number(fields.tag) & 0xff) === MAP_TAG ? asMap(items) : items),
  },

  // Pairs are common enough to be spared the search for their fields.
  list(/^scala\.Tuple2$/, ({ fields }) => [fields._1, fields._2]),
  list(/^scala\.Tuple\d+$/, (object) => numbered(object, '_')),
  list(/^org\.apache\.spark\.util\.collection\.CompactBuffer$/, compactBuffer, 'curSize'),
  list(scala('Set\\$Set\\d'), (object) => numbered(object, 'elem')),
  list(scala('Range|NumericRange'), range, 'start', 'end', 'step'),
  map(scala('Map\\$Map\\d'), (object) => numbered(object, 'key', 'value')),
  wrapper(scala('(WrappedArray|ArraySeq)\\$of\\w+|(Sorted)?Map\\$WithDefault'), 'array', 'unsafeArray', 'underlying'),

  // Scala 2.13
  { classes: scala('DefaultSerializationProxy'), convert: scalaProxy },
  { classes: /^scala\.collection\..*\$(To|Deserialization)Factory$/, convert: ({ className }) => className },
  list(scala('Stream\\$SerializationProxy'), ({ items }) => [...items.slice(0, -2), ...arrayIn(items.at(-1))]),

  // Scala 2.12
  list(scala('List\\$SerializationProxy'), ({ items }) => items.slice(0, -1)),
  { ...list(scala('ListBuffer'), ({ items }) => items.slice(0, -1)), omitsFields: true },
  list(scala('(Linked)?HashSet|HashSet\\$SerializationProxy'), ({ items }) => items),
  list(
    scala('ArrayBuffer|ArraySeq'),
    ({ fields }) => arrayIn(fields.array).slice(0, Number(fields.size0 ?? fields.length)),
    'size0',
    'length',
  ),
  list(scala('Vector'), vector, 'startIndex', 'endIndex', 'focus'),
  list(scala('MutableList'), linked, 'len'),
  list(/^scala\.collection\.immutable\.Queue$/, ({ fields }) => [
    ...arrayIn(fields.out),
    ...arrayIn(fields.in).toReversed(),
  ]),
  list(scala('Stream\\$Cons'), ({ fields }) => [fields.hd, ...arrayIn(fields.tlVal)]),
  list(scala('ListSet\\$Node'), ({ fields }) => [...arrayIn(fields.$outer), fields.elem]),
  list(scala('TreeSet'), (object) => tree(object, 'key')),
  map(scala('TreeMap'), (object) => tree(object, 'key', 'value')),
  map(scala('(Linked)?HashMap|HashMap\\$SerializationProxy'), ({ items }) => items),
  map(scala('ListMap\\$Node'), ({ fields }) => [...entriesIn(fields.$outer).flat(), fields.key, fields.value]),
];
