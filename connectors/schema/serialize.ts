import { parseJson } from '../base/json/parse.js';
import { stringifyJson } from '../base/json/stringify.js';
import { type Dialect, namespaceOf, parseSchema } from './parse.js';
import {
  type Attributes,
  type Field,
  MARK,
  PRIMITIVES,
  type RecordType,
  type ScalarType,
  type Schema,
  type Type,
} from './types.js';

/** The JSON of a schema. `declare` gives the attributes of each record's fields, apart from their types. */
export function schemaJson(root: Type, declare: (fields: Field[]) => object[] = asNamed, keepsMarks = false): Schema {
  const shown = (json: object): object => {
    const { [MARK]: _, ...unmarked } = json as Attributes;
    return keepsMarks ? json : unmarked;
  };
  const defined = new Map<Type, string>();
  const taken = new Set<string>();

  function write(type: Type, namespace: string): Schema {
    switch (type.kind) {
      case 'union':
        return type.branches.map((branch) => write(branch, namespace));
      case 'array':
        return { ...type.attributes, items: write(type.items, namespace) };
      case 'map':
        if (type.entry) return { ...type.attributes, items: write(type.entry, namespace) };
        return { ...shown(type.attributes), values: write(type.values, namespace) };
      default:
        if (type.name !== undefined) return writeNamed(type, type.name, namespace);
        return Object.keys(shown(type.attributes)).length === 1 ? type.kind : shown(type.attributes);
    }
  }

  function writeNamed(type: RecordType | ScalarType, wanted: string, enclosing: string): Schema {
    const known = defined.get(type);
    if (known !== undefined) return known;
    // Types from several files may share a name.
    let fullName = wanted;
    for (let serial = 2; taken.has(fullName); serial++) fullName = `${wanted}_${serial}`;
    taken.add(fullName);
    defined.set(type, fullName);
    const namespace = namespaceOf(fullName);
    const { namespace: _, ...attributes } = type.attributes;
    const name = fullName.slice(fullName.lastIndexOf('.') + 1);
    const json = { ...attributes, name, ...(namespace !== enclosing && { namespace }) };
    if (type.kind !== 'record') return json;
    const fields = declare(type.fields).map((field, i) => ({
      ...shown(field),
      type: write(type.fields[i].type, namespace),
    }));
    return { ...json, fields };
  }

  return write(root, '');
}

/** The limits held when the type was first read. */
const NO_LIMITS = { record: Infinity, block: Infinity, depth: Infinity, braces: Infinity };

/** A type as text, with its marks, in which it travels between the driver and tasks. */
export function textOfType(type: Type): string {
  return stringifyJson(schemaJson(type, asNamed, true));
}

export function typeOfText(text: string, dialect: Dialect = 'parquet'): Type {
  return parseSchema(parseJson(text, NO_LIMITS), dialect);
}

function asNamed(fields: Field[]): object[] {
  return fields.map(({ name, attributes: { originalName: _, ...attributes } }) => ({ ...attributes, name }));
}

/** No type may be named after a primitive, and avsc confuses the others with what its tables inherit. */
const RESERVED_TYPE_NAMES = [...PRIMITIVES, 'array', 'map', ...Object.getOwnPropertyNames(Object.prototype)];

/** Gives out names that Avro allows, each once: `unit price` becomes `unit_price`, and then `unit_price_2`. */
export function nameMaker(taken = RESERVED_TYPE_NAMES): (wanted: string) => string {
  const uses = new Map(taken.map((name) => [name, 1]));
  return (wanted) => {
    const stem = wanted.replace(/\W/g, '_').replace(/^(?=\d|$)/, '_');
    let name = stem;
    while (uses.has(name)) {
      uses.set(stem, (uses.get(stem) ?? 0) + 1);
      name = `${stem}_${uses.get(stem)}`;
    }
    uses.set(name, 1);
    return name;
  };
}
