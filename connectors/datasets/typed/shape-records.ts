import { HowdahError, hasCode, located } from '../../base/errors.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { isIndex, withKeyOrder } from '../../base/key-order.js';
import { setOwn } from '../../base/text/properties.js';
import { Conformer } from '../../schema/conform.js';
import { losesFieldOrder, ordered } from '../../schema/field-order.js';
import type { Leniency } from '../../schema/leniency.js';
import { valuePresenter } from '../../schema/present.js';
import { columnAt } from '../../schema/project.js';
import { holderOf, valueAt, valueFilter } from '../../schema/record-filter.js';
import { textOfType } from '../../schema/serialize.js';
import { isRecord, MARK, recordMaker, type Type } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { addFields } from '../partition-folders.js';
import { FOLDER_TYPE, folderValue, type Request } from './request.js';
import type { FileScan } from './scan.js';

type Fields = Record<string, unknown>;
type Step = (value: unknown) => unknown;

const same: Step = (value) => value;

/** Makes a file's records into the dataset's, in place: adds partition fields, filters, picks and casts. */
export function recordShaper(
  scan: FileScan,
  file: InputFile,
  warn: (message: string) => void,
): (batch: unknown[]) => void {
  const { own, request } = scan;
  const { columns, clauses, overrides, limits, longs, keepsOrder } = request;
  const isUsed = (name: string) => !columns || columns.includes(name) || clauses.some(({ column }) => column === name);
  const fields = Object.entries(scan.partition)
    .filter(([name]) => isUsed(name) && !(own && columnAt(own, name)))
    .map(([name, text]): [string, unknown] => {
      const type = scan.typeOf(name) ?? FOLDER_TYPE;
      return [name, valuePresenter(type, longs)(folderValue(name, text, type, limits))];
    });

  const tests = clauses.map((clause) => {
    const { column } = clause;
    // The types that were inferred for text say nothing of the values that the sample missed.
    const type = own ? scan.typeOf(column) : overrides.get(column);
    const cast = type
      ? caster(column, own && columnAt(own, column)?.type, type, own ? 'typed' : 'cast', request)
      : same;
    const test = valueFilter(clause, type);
    return (record: unknown) => test(cast(valueAt(record, column)));
  });
  const isPicked = own && !scan.target && clauses.length === 0 && fields.length === 0;
  const output = own ? scan.outputType(own) : scan.target;
  const steps: Step[] = [
    columns && !isPicked ? picker(columns, own ?? scan.target, keepsOrder) : same,
    own && (scan.target || overrides.size > 0) ? storedCaster(own, scan.outputType(own), request) : same,
    !own && overrides.size > 0 ? textCaster(request) : same,
    !own && scan.target && !scan.isStrict ? textFiller(scan.target, request, warn) : same,
    keepsOrder && output && losesFieldOrder(output) ? (record: unknown) => ordered(output, record) : same,
  ].filter((step) => step !== same);

  const addsIndex = keepsOrder && fields.some(([name]) => isIndex(name));

  return (batch) => {
    if (addsIndex)
      for (const [at, record] of batch.entries())
        if (isRecord(record)) batch[at] = withKeyOrder(record, Object.keys(record));
    if (fields.length > 0) addFields(batch, fields);
    if (tests.length === 0 && steps.length === 0) return;
    let kept = 0;
    for (let record of batch) {
      try {
        if (!tests.every((test) => test(record))) continue;
        for (const step of steps) record = step(record);
        batch[kept++] = record;
      } catch (error) {
        if (!hasCode(error, 'TYPE_MISMATCH')) throw error;
        file.badRecord(located(error, { uri: file.uri }), stringifyJson(record));
      }
    }
    batch.length = kept;
  };
}

function caster(name: string, from: Type | undefined, to: Type, how: Leniency, request: Request): Step {
  const { limits, longs, keepsOrder } = request;
  if (from && (from === to || textOfType(from) === textOfType(to))) return same;
  const conformer = new Conformer(to, how, limits);
  const present = valuePresenter(to, longs);
  const cast: Step = (value) => present(conformer.conformField(name, value));
  return keepsOrder && losesFieldOrder(to) ? (value) => ordered(to, cast(value)) : cast;
}

/** From the file's type to the one asked for. */
function storedCaster(from: Type, to: Type, request: Request): Step {
  if (from.kind !== 'record' || to.kind !== 'record') return caster('value', from, to, 'typed', request);
  const stored = new Map(from.fields.map(({ name, type }) => [name, type]));
  const names = to.fields.map(({ name }) => name);
  const casts = to.fields.map(({ name, type }) => caster(name, stored.get(name), type, 'typed', request));
  const makeRecord = recordMaker(names);
  return (record) => {
    const [fields, made] = [record as Record<string, unknown>, makeRecord()];
    for (const [at, name] of names.entries()) made[name] = casts[at](Object.hasOwn(fields, name) ? fields[name] : null);
    return made;
  };
}

/** Text has no type of its own, so only the columns of `types` are cast. */
function textCaster(request: Request): Step {
  const casts = [...request.overrides].map(([column, type]) => ({
    column,
    cast: caster(column, undefined, type, 'cast', request),
  }));
  return (record) => {
    for (const { column, cast } of casts) {
      const [holder, key] = holderOf(record, column) ?? [];
      if (holder) setOwn(holder, key as string, cast(holder[key as string]));
    }
    return record;
  };
}

/** Gives records of text the fields of the merged type. What its sample missed stays as it is. */
function textFiller(type: Type, request: Request, warn: (message: string) => void): Step {
  if (type.kind !== 'record') return same;
  const casts = new Map(
    type.fields.map(({ name, type, attributes }) => [
      name,
      attributes[MARK] ? same : caster(name, undefined, type, 'inferred', request),
    ]),
  );
  const makeRecord = recordMaker([...casts.keys()]);
  return (record) => {
    if (!isRecord(record)) return record;
    const made = makeRecord();
    for (const [name, value] of Object.entries(record)) {
      const cast = casts.get(name);
      setOwn(made, name, value);
      try {
        if (cast) made[name] = cast(value);
        else warn(`The field '${name}' was in no file's sample, so only the records that have it show it.`);
      } catch (error) {
        if (!(error instanceof HowdahError)) throw error;
        warn(`Some values of '${name}' do not fit the type inferred from a sample, and stay as they are. Set types.`);
      }
    }
    return made;
  };
}

/** Keeps these columns, in this order, with null for one that a record lacks. */
function picker(columns: string[], type: Type | undefined, keepsOrder?: boolean): Step {
  const known = columns.map((column) => type && columnAt(type, column)?.path);
  const hasIndex = keepsOrder && columns.some((column) => column.split('.').some(isIndex));
  const blank = (): Fields => (hasIndex ? withKeyOrder({}, []) : {});
  return (record) => {
    const picked = blank();
    for (const [at, column] of columns.entries()) {
      const isOwn = isRecord(record) && Object.hasOwn(record, column);
      copy(record, picked, isOwn ? [column] : (known[at] ?? column.split('.')), blank);
    }
    return picked;
  };
}

function copy(from: unknown, to: Fields, [name, ...rest]: string[], blank: () => Fields): void {
  const value = isRecord(from) && Object.hasOwn(from, name) ? from[name] : null;
  if (rest.length === 0 || !isRecord(value)) setOwn(to, name, rest.length === 0 ? value : null);
  else {
    if (!Object.hasOwn(to, name)) setOwn(to, name, blank());
    copy(value, to[name] as Fields, rest, blank);
  }
}
