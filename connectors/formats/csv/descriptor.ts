import { DELIMITER_FLAG, OUTPUT_ENCODING, TEXT_READ } from '../../containers/text/options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_READ } from '../../datasets/typed/described-options.js';
import type { CsvReadOptions, CsvWriteOptions } from './options.js';

const READ = {
  ...TEXT_READ,
  ...SCHEMA_READ,
  delimiter: {
    type: 'string',
    summary: 'What stands between fields. By default it is detected.',
    flags: DELIMITER_FLAG,
    escapes: true,
  },
  header: {
    type: ['boolean', 'list'],
    summary: 'Whether each file starts with the column names; or the names, for files that do not.',
    flags: { '--no-header': 'the first CSV row is data' },
  },
  inferTypes: {
    type: 'boolean',
    summary: 'Read columns of numbers and booleans as such.',
    flags: { '--infer-types': 'read CSV numbers and booleans as such' },
  },
  quote: {
    type: 'string',
    summary: 'The quote character, or an empty string for none.',
    flags: { '--quote <character>': "the CSV quote; '' for none" },
  },
  escape: {
    type: 'string',
    summary: 'What comes before a quote that is text.',
    flags: { '--escape <character>': 'what escapes a quote or a delimiter in CSV' },
  },
  escapeUnquoted: {
    type: 'boolean',
    summary: 'Whether the escape also works outside quotes. By default it is detected.',
  },
  nullValue: {
    type: ['string', 'list'],
    summary: 'What stands for null, or several such texts.',
    flags: { '--null-value <text>': 'what stands for null in CSV; may be repeated' },
    parse: (text, earlier) => (earlier === undefined ? text : [earlier, text].flat()),
  },
  keepEmptyRows: {
    type: 'boolean',
    summary: 'Read a row with no values as a row of nulls.',
    flags: { '--keep-empty-rows': 'read empty CSV rows as rows of nulls' },
  },
  comment: {
    type: 'string',
    summary: 'Ignore lines that start with this.',
    flags: { '--comment <text>': 'ignore CSV lines that start with this' },
  },
  skipLines: {
    type: 'count',
    summary: 'Lines to ignore at the top of each file.',
    flags: { '--skip-lines <n>': 'ignore the first lines of each CSV file' },
  },
  trim: { type: 'boolean', summary: 'Drop spaces around fields.' },
  multiLine: {
    type: 'boolean',
    summary: 'Never split a file.',
    flags: { '--multi-line': 'JSON values span lines; never split CSV' },
  },
} satisfies Describing<CsvReadOptions, FileReadOptions>;

const WRITE = {
  delimiter: {
    type: 'string',
    summary: 'What stands between fields.',
    flags: { '--out-delimiter <text>': 'between the CSV fields written' },
    escapes: true,
    fromReader: 'if-unused',
  },
  header: {
    type: 'boolean',
    summary: 'Start each file with the column names.',
    flags: { '--no-out-header': 'write no CSV header' },
    fromReader: 'always',
  },
  nullValue: {
    type: 'string',
    summary: 'What is written for null. The default is an empty field.',
    flags: { '--out-null-value <text>': 'what to write for null in CSV' },
    fromReader: 'if-unused',
  },
  encoding: OUTPUT_ENCODING,
  columns: { type: 'list', summary: 'The columns, in order. By default those of a sample.' },
  escapeFormulas: {
    type: 'boolean',
    summary: 'Guard text that a spreadsheet would run as a formula.',
    flags: { '--escape-formulas': 'guard CSV text that a spreadsheet would run' },
  },
} satisfies Describing<CsvWriteOptions, FileWriteOptions>;

function delimited(name: string, summary: string, extensions: string[], delimiter: ',' | '\t'): FormatDescriptor {
  return {
    name,
    summary,
    records: 'fields',
    extensions,
    textual: true,
    read: {
      format: async () => new (await import('./input.js')).CsvInputFormat(delimiter),
      options: READ,
      projection: 'columns',
      sequential: true,
    },
    write: {
      format: async () => new (await import('./output.js')).CsvOutputFormat(delimiter),
      options: WRITE,
      keeps: ['columns'],
    },
  };
}

export const csv = delimited('csv', 'Comma-separated values.', ['.csv'], ',');
export const tsv = delimited('tsv', 'Tab-separated values.', ['.tsv', '.tab'], '\t');
