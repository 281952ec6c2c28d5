import { namespaceOf } from './parse.js';
import { type Field, PRIMITIVES, type RecordType, type ScalarType, type Schema, type Type } from './types.js';

/** The JSON of a schema. `declare` gives the attributes of each record's fields, apart from their types. */
export function schemaJson(root: Type, declare: (fields: Field[]) => object[] = asNamed): Schema {
  const defined = new Set<string>();

  function write(type: Type, namespace: string): Schema {
    switch (type.kind) {
      case 'union':
        return type.branches.map((branch) => write(branch, namespace));
      case 'array':
        return { ...type.attributes, items: write(type.items, namespace) };
      case 'map':
        if (type.entry) return { ...type.attributes, items: write(type.entry, namespace) };
        return { ...type.attributes, values: write(type.values, namespace) };
      default:
        if (type.name !== undefined) return writeNamed(type, type.name, namespace);
        return Object.keys(type.attributes).length === 1 ? type.kind : type.attributes;
    }
  }

  function writeNamed(type: RecordType | ScalarType, fullName: string, enclosing: string): Schema {
    if (defined.has(fullName)) return fullName;
    defined.add(fullName);
    const namespace = namespaceOf(fullName);
    const { namespace: _, ...attributes } = type.attributes;
    const name = fullName.slice(fullName.lastIndexOf('.') + 1);
    const json = { ...attributes, name, ...(namespace !== enclosing && { namespace }) };
    if (type.kind !== 'record') return json;
    const fields = declare(type.fields).map((field, i) => ({ ...field, type: write(type.fields[i].type, namespace) }));
    return { ...json, fields };
  }

  return write(root, '');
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
