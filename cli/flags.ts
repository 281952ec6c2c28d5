import { InvalidArgumentError, Option } from 'commander';
import { formats, optionsOf, type Side } from '../connectors/catalog.js';
import type { OptionDescriptor } from '../connectors/index.js';

/** The flags of the commands, as commander names them. Those of formats come from their descriptors. */
export interface Flags {
  conf?: Record<string, string>;
  master?: string;
  memory?: string;
  report?: string;
  quiet?: boolean;
  json?: boolean;
  plugin?: string[];
  limit?: number;
  recursive?: boolean;
  literal?: boolean;
  overwrite?: boolean;
  skipExisting?: boolean;
  parallel?: number;
  force?: boolean;
  olderThan?: number;
  [other: string]: unknown;
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };
}

export function duration(text: string): number {
  const [, count, unit] = /^(\d+)([smhd])$/.exec(text === '0' ? '0s' : text) ?? [];
  if (!count) throw new InvalidArgumentError('It must be a time such as 90s, 30m, 12h or 2d.');
  return Number(count) * 1000 * { s: 1, m: 60, h: 3600, d: 86400 }[unit as 's'];
}

const list = (text: string) => text.split(',');

/** Shells make a tab hard to type. */
const characters = (text: string) =>
  text === 'tab' ? '\t' : text.replaceAll('\\t', '\t').replaceAll('\\n', '\n').replaceAll('\\r', '\r');

function settings(parse: (text: string) => unknown) {
  return (text: string, earlier: object = {}) => {
    const at = text.indexOf('=');
    // Commander would repeat the text, which may be a secret.
    if (at < 1) throw Object.assign(new Error('A setting is written key=value.'), { code: 'INVALID_ARGUMENT' });
    return { ...earlier, [text.slice(0, at)]: parse(text.slice(at + 1)) };
  };
}

function jsonOrText(text: string): unknown {
  try {
    const value = JSON.parse(text);
    return typeof value === 'number' && `${value}` !== text ? text : value;
  } catch {
    return text;
  }
}

const grouped = (heading: string, options: Option[]) => options.map((option) => option.helpGroup(heading));

export const commonFlags = () =>
  grouped('Everywhere:', [
    new Option('-D, --conf <key=value>', 'a Hadoop or Howdah setting; repeatable').argParser(settings(String)),
    new Option('--master <url>', 'local, local[N], or a Spark master'),
    new Option('--memory <size>', 'the memory budget, such as 2g'),
    new Option('--report <file.html>', 'write a page about the jobs that ran'),
    new Option('--plugin <module>', 'load a module that registers formats, codecs or stores; repeatable').argParser(
      (name, earlier: string[] = []) => [...earlier, name],
    ),
    new Option('-q, --quiet', 'no progress and no summary'),
  ]);

export const literalFlag = () => new Option('--literal', 'take each path as one name: no commas or wildcards');
export const jsonFlag = () => new Option('--json', 'print JSON');

const formatsOf = (side: Side) =>
  formats
    .entries()
    .map(([, format]) => format)
    .filter((format) => format[side]);
const namesOf = (side: Side) => formatsOf(side).flatMap(({ name, scheme }) => (scheme ? [] : name));
const toFlag = () => new Option('--to <format>', 'the format to write').choices(namesOf('write'));

/** The flags that descriptors declare, each once. With `textOnly`, those that text formats add. */
function declaredFlags(side: Side, textOnly = false): Option[] {
  const flags = new Map<string, Option>();
  for (const format of formatsOf(side)) {
    for (const [name, option] of Object.entries(optionsOf(format, side))) {
      if (textOnly && !(format.textual && format[side]?.options?.[name])) continue;
      for (const [syntax, help] of Object.entries(option.flags ?? {})) {
        const flag = flagOf(syntax, help, option);
        if (!flags.has(`${flag.long}`)) flags.set(`${flag.long}`, flag);
      }
    }
  }
  return [...flags.values()];
}

function flagOf(syntax: string, help: string, { type, choices, escapes, parse }: OptionDescriptor): Option {
  const flag = new Option(syntax, help);
  if (!flag.required) return flag;
  if (parse) return flag.argParser(parse);
  if (choices) return choiceFlag(flag, choices);
  const [main] = [type].flat();
  if (main === 'count') return flag.argParser(wholeNumber(0));
  if (main === 'list') return flag.argParser(list);
  return escapes ? flag.argParser(characters) : flag;
}

/** A choice such as `overwritePartitions` is spelled `overwrite-partitions`. */
function choiceFlag(flag: Option, choices: readonly string[]): Option {
  const spelled = choices.map((choice) => choice.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
  const check = flag.choices(spelled).parseArg as (text: string, earlier: unknown) => string;
  return flag.argParser((text, earlier) =>
    choices.includes(text) ? text : choices[spelled.indexOf(check(text, earlier))],
  );
}

export const readFlags = () =>
  grouped('Reading:', [
    new Option('--from <format>', 'the format to read').choices(namesOf('read')),
    new Option('--columns <a,b>', 'keep only these fields, in this order').argParser(list),
    ...declaredFlags('read'),
    new Option('--read-option <key=value>', 'any other option of the reader').argParser(settings(jsonOrText)),
  ]);

/** A flag that a reader declares too is listed once, for both. */
function writing(options: Option[]): Option[] {
  const taken = readFlags().map(({ long }) => long);
  return grouped(
    'Writing:',
    options.filter(({ long }) => !taken.includes(long)),
  );
}

export const printFlags = () => writing([toFlag(), ...declaredFlags('write', true)]);

export const writeFlags = () =>
  writing([
    toFlag(),
    new Option('--partitions <n>', 'how many parts to write').argParser(wholeNumber(1)),
    new Option('--overwrite', 'replace DST once the new data is complete').conflicts('mode'),
    ...declaredFlags('write'),
    new Option('--write-option <key=value>', 'any other option of the writer').argParser(settings(jsonOrText)),
  ]);
