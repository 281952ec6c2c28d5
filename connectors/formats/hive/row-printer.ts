// Rows of Hive's LazySimpleSerDe from stored values. Whatever would be read back as another value is an error.
import { HowdahError } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import { type RecordType, type ScalarType, type Stored, type Type, withoutNull } from '../../schema/types.js';
import type { RowFormat } from './row-format.js';
import { scalarPrinter } from './scalars.js';

type Print = (value: Stored) => string;

const ESCAPED: Record<string, string> = { '\n': 'n', '\r': 'r' };

/** Makes the text of a row, with no line break after it or in it. */
export function rowPrinter(row: RecordType, { separators, nullValue, escape: escaper }: RowFormat): Print {
  function field(type: Type, path: string, level: number): Print {
    const print = present(withoutNull(type), path, level);
    return (value) => {
      if (value === null) return nullValue;
      const text = print(value);
      if (text !== nullValue) return text;
      // An array or a struct that holds only a null looks like one, whatever stands for it.
      const advice = Array.isArray(value) ? 'Change the value' : 'Set the option nullValue to other text';
      throw unfit(path, `would be written as ${preview(text)}, which is read as null`, advice);
    };
  }

  function present(type: Type, path: string, level: number): Print {
    const separator = separators[level];
    switch (type.kind) {
      case 'record': {
        const fields = type.fields.map(({ name, type }) => field(type, path ? `${path}.${name}` : name, level + 1));
        return (values) => fields.map((print, index) => print((values as Stored[])[index])).join(separator);
      }
      case 'array':
        return list(field(type.items, path, level + 1), path, separator);
      case 'map': {
        const [key, value] = [type.keys, type.values].map((part) => field(part, path, level + 2));
        const entry: Print = (pair) =>
          key((pair as Stored[])[0]) + separators[level + 1] + value((pair as Stored[])[1]);
        return list(entry, path, separator);
      }
      case 'union': {
        const members = type.members.map((member) => field(member, path, level + 1));
        return (slots) => {
          const tag = (slots as Stored[]).findIndex((slot) => slot !== null);
          return tag + separator + members[tag]((slots as Stored[])[tag]);
        };
      }
      default:
        return scalar(type, path, level);
    }
  }

  function scalar(type: ScalarType, path: string, level: number): Print {
    const print = scalarPrinter(type, path);
    const special = anyOf([...separators.slice(0, level), '\n', '\r', escaper ?? '']);
    // Hive undoes escapes only in strings.
    const isText = type.kind === 'string' || type.kind === 'enum';
    if (isText && escaper)
      return (value) => print(value).replace(special, (found) => escaper + (ESCAPED[found] ?? found));
    return (value) => {
      const text = print(value);
      const at = text.search(special);
      if (at < 0) return text;
      const what = text[at] in ESCAPED ? 'a line break' : `the delimiter ${JSON.stringify(text[at])}`;
      const advice = isText ? "Set the option escape, such as to '\\'" : 'Choose other delimiters';
      throw unfit(path, `has ${what} in ${preview(text)}, which would break its row`, advice);
    };
  }

  return present(row, '', 0);
}

function list(item: Print, path: string, separator: string): Print {
  return (value) => {
    const items = value as Stored[];
    const text = items.map((each) => item(each)).join(separator);
    if (text !== '' || items.length === 0) return text;
    throw unfit(path, 'holds one empty item, and would be read as holding none', 'Change the value');
  };
}

function anyOf(characters: string[]): RegExp {
  const codes = characters.filter(Boolean).map((each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return new RegExp(`[${codes.join('')}]`, 'g');
}

function unfit(path: string, problem: string, advice: string): HowdahError {
  return new HowdahError(
    'BAD_RECORD',
    `In Hive text, the field '${path}' ${problem}. ${advice}, or write ORC or Parquet.`,
  );
}
