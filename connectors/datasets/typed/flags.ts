// The command's spellings of the options `where` and `types`.

import { HowdahError } from '../../base/errors.js';
import { writtenNumber } from '../../base/json/stringify.js';
import { NUMERIC } from '../../schema/ordering.js';
import type { Comparison, WhereValue } from '../../schema/where.js';

const OPERATORS: Record<string, keyof Comparison> = {
  '>=': 'gte',
  '<=': 'lte',
  '!=': 'ne',
  '<>': 'ne',
  '>': 'gt',
  '<': 'lt',
};
const CONDITION = /^\s*(`[^`]+`|[^<>=!]+?)\s*(>=|<=|!=|<>|==?|>|<|\bis\s+not\b|\bis\b|\bin\s*(?=\())\s*(.*?)\s*$/is;
const QUOTED = /^(?:'((?:[^']|'')*)'|"((?:[^"]|"")*)")$/s;

/** `id>=5`, `day=2026-01-31`, `kind in (a,'b, c')`, `note is null`. Each use of the flag adds a condition. */
export function parseWhereFlag(text: string, earlier: unknown): Record<string, Comparison[]> {
  const [, name, sign, rest] = CONDITION.exec(text) ?? [];
  const operator = sign?.toLowerCase().trim();
  // A second condition must not pass for a part of the first one's value.
  const isTwo = !QUOTED.test(rest) && /\s(and|or)\s|&&|\|\||^[<>=]/i.test(rest) && operator !== 'in';
  if (
    !rest ||
    /\s(not|and|or)$/i.test(name) ||
    isTwo ||
    (operator.startsWith('is') && !/^null$/i.test(rest)) ||
    (operator === 'in' && !/^\((?:'[^']*'|"[^"]*"|[^()'"])*\)$/.test(rest))
  ) {
    const examples = "id>=5, day=2026-01-31, 'kind in (a,b)' or 'note is null'. Repeat the flag for several";
    throw new HowdahError('INVALID_ARGUMENT', `'${text}' is not one condition. Write one such as ${examples}.`);
  }
  const column = name.replace(/^`(.*)`$/s, '$1');
  const known = new Map(Object.entries((earlier ?? {}) as Record<string, Comparison[]>));
  return Object.fromEntries(known.set(column, [...(known.get(column) ?? []), comparisonOf(operator, rest)]));
}

function comparisonOf(operator: string, text: string): Comparison {
  if (operator === 'in') {
    const items = text.slice(1, -1).match(/(?:'[^']*'|"[^"]*"|[^,])+/g) ?? [];
    return { in: items.map((item) => operandOf(item.trim(), false)) };
  }
  const comparison = /^is\s/.test(operator) ? 'ne' : OPERATORS[operator];
  return comparison ? { [comparison]: operandOf(text, comparison !== 'ne') } : { in: [operandOf(text, false)] };
}

/** Text is read as the column's type. Only for `<` and `>` must a number be one, so that 10 is above 9 in CSV too. */
function operandOf(text: string, isBound: boolean): WhereValue | null {
  const [, single, double] = QUOTED.exec(text) ?? [];
  if (single !== undefined || double !== undefined)
    return single?.replaceAll("''", "'") ?? double.replaceAll('""', '"');
  if (/^null$/i.test(text)) return null;
  if (!isBound || !NUMERIC.test(text)) return text;
  // A double would round more digits than these.
  return /^[-+.\d]{1,15}$/.test(text) ? Number(text) : (writtenNumber(text) as WhereValue);
}

/** `amount:decimal(10,2),city:string`. */
export function parseTypesFlag(text: string, earlier: unknown): Record<string, string> {
  const items = [''];
  let depth = 0;
  for (const character of text) {
    if (items.at(-1)?.includes(':')) depth += '(<'.includes(character) ? 1 : ')>'.includes(character) ? -1 : 0;
    if (character === ',' && depth === 0) items.push('');
    else items[items.length - 1] += character;
  }
  const entries = items.map((item) => {
    const [, column, type] = /^\s*([^:]+?)\s*:\s*(.+?)\s*$/s.exec(item) ?? [];
    if (column) return [column, type];
    throw new HowdahError('INVALID_ARGUMENT', `'${item}' is not a column and its type, such as amount:decimal(10,2).`);
  });
  return { ...(earlier as object), ...Object.fromEntries(entries) };
}
