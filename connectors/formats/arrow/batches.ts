import type { Limits } from '../../base/conf/limits.js';
import type { Column, ColumnBatch } from '../../schema/columns/column.js';
import { concat } from '../../schema/columns/concat.js';
import { NULL_TYPE, type RecordType, type Type, unionOf } from '../../schema/types.js';
import { type ArrayData, arraysOf, unpack } from './body.js';
import { ArrayDecoder } from './decode.js';
import type { Message } from './messages.js';
import { type ArrowField, type ArrowSchema, type ArrowType, damaged, MessageKind } from './metadata.js';

/** Turns the messages of one file or stream into column batches of `type`, and keeps their dictionaries. */
export class BatchDecoder {
  readonly #valueTypes = new Map<number, ArrowType>();
  /** A dictionary comes in parts, which are decoded when a batch first needs them. */
  readonly #dictionaries = new Map<number, { parts: ArrayData[]; columns: Map<Type, Column> }>();
  readonly #arrays: ArrayDecoder;

  constructor(
    readonly schema: ArrowSchema,
    readonly type: RecordType,
    readonly limits: Limits,
  ) {
    this.#arrays = new ArrayDecoder((id, of) => this.#dictionary(id, of), limits);
    const note = ({ type: { id, dictionary, children = dictionary?.children } }: ArrowField) => {
      const known = this.#valueTypes.get(id as number);
      if (dictionary && known && JSON.stringify(known) !== JSON.stringify(dictionary))
        throw damaged('Two types share a dictionary.');
      if (dictionary) this.#valueTypes.set(id as number, dictionary);
      children?.forEach(note);
    };
    schema.fields.forEach(note);
  }

  /** Nothing for a dictionary. */
  async decode(message: Message, body: Buffer): Promise<ColumnBatch | undefined> {
    const { schema, type, limits } = this;
    if (message.kind === MessageKind.Schema) throw damaged('It has a second schema.');
    if (message.kind === MessageKind.DictionaryBatch) {
      const { id, data, isDelta } = message.content;
      const valueType = this.#valueTypes.get(id);
      if (!valueType) throw damaged('A dictionary belongs to no field.');
      const parts = arraysOf([valueType], data, body, message.version, limits);
      await unpack(parts, data, limits);
      const earlier = isDelta ? (this.#dictionaries.get(id)?.parts ?? []) : [];
      this.#dictionaries.set(id, { parts: [...earlier, ...parts], columns: new Map() });
      return undefined;
    }
    const all = arraysOf(
      schema.fields.map((field) => field.type),
      message.content,
      body,
      message.version,
      limits,
    );
    const wanted = type.fields.map(({ name }) => all[schema.fields.findIndex((field) => (field.name ?? '') === name)]);
    await unpack(wanted, message.content, limits);
    const columns = wanted.map((array, at) => this.#arrays.column(array, type.fields[at].type));
    return { type, length: all[0]?.length ?? 0, columns };
  }

  #dictionary(id: number, type: Type): Column {
    const found = this.#dictionaries.get(id);
    if (!found) throw damaged('A batch comes before its dictionary.');
    const nullable = type.kind === 'union' ? type : unionOf([NULL_TYPE, type]);
    const column =
      found.columns.get(type) ??
      concat(
        type,
        found.parts.map((part) => this.#arrays.column(part, nullable)),
      );
    found.columns.set(type, column);
    return column;
  }
}
