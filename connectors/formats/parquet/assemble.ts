import {
  branchName,
  type RecordType,
  recordMaker,
  type ScalarType,
  type Type,
  type UnionType,
  withoutNull,
} from '../../schema/types.js';
import { damaged } from './bytes.js';
import type { ColumnReader } from './column-reader.js';
import type { Column, Node } from './layout.js';

/** Takes one value's entries from its columns. `repetition` is the level that the first of each must have. */
export type Assemble = (repetition: number) => unknown;

/** Puts records together from their levels. Only the columns that `root` has fields for get a reader. */
export function assemblerOf(
  root: Type,
  layout: Node,
  readerFor: (column: Column, type: ScalarType) => ColumnReader,
): { assemble: Assemble; readers: ColumnReader[] } {
  const readers: ColumnReader[] = [];

  function compile(type: Type, node: Node): Assemble {
    const first = readers.length;
    const assemble = present(withoutNull(type), node);
    if (!node.optional) return assemble;
    const own = readers.slice(first);
    const [lead] = own;
    const { definition } = node;
    return (repetition) => {
      if (lead.definition >= definition) return assemble(repetition);
      for (const reader of own) reader.skip(definition - 1, repetition);
      return null;
    };
  }

  function present(type: Type, node: Node): Assemble {
    const [item] = node.children;
    switch (type.kind) {
      case 'record':
        return record(type, node);
      case 'union':
        return union(type, node);
      case 'array':
        return list(node, () => compile(type.items, item));
      case 'map': {
        const entries = list(node, () => {
          const [key, value] = [compile(type.keys, item.children[0]), compile(type.values, item.children[1])];
          return (repetition) => [key(repetition), value(repetition)];
        });
        return (repetition) => new Map(entries(repetition) as [unknown, unknown][]);
      }
      default: {
        const reader = readerFor(node.columns[0], type);
        readers.push(reader);
        return (repetition) => reader.value(repetition);
      }
    }
  }

  function record(type: RecordType, node: Node): Assemble {
    const children = new Map(node.children.map((child) => [child.name, child]));
    const names = type.fields.map((field) => field.name);
    const fields = type.fields.map((field) => compile(field.type, children.get(field.name) as Node));
    const makeRecord = recordMaker(names);
    return (repetition) => {
      const record = makeRecord();
      for (let index = 0; index < fields.length; index++) record[names[index]] = fields[index](repetition);
      return record;
    };
  }

  function union({ members, wrapped }: UnionType, node: Node): Assemble {
    const slots = members.map((member, index) => compile(member, node.children[index]));
    return (repetition) => {
      const values = slots.map((slot) => slot(repetition));
      const index = values.findIndex((value) => value !== null);
      if (index < 0) throw damaged(`The union '${node.name}' has no value.`);
      return wrapped ? { [branchName(members[index])]: values[index] } : values[index];
    };
  }

  function list(node: Node, compileItem: () => Assemble): Assemble {
    const first = readers.length;
    const item = compileItem();
    const own = readers.slice(first);
    const [lead] = own;
    return (repetition) => {
      if (lead.definition <= node.definition) {
        for (const reader of own) reader.skip(node.definition, repetition);
        return [];
      }
      const items = [item(repetition)];
      while (lead.repetition === node.repetition) items.push(item(node.repetition));
      return items;
    };
  }

  return { assemble: compile(root, layout), readers };
}
