import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { outputOf, runCommand } from '../support/command.js';
import { project } from '../support/programs.js';
import { scratch } from '../support/scratch.js';

// A whole format: a line of magic, then a line of `name=value` fields for each record.
const PLUG_IN = `
import { FileInputFormat, FileOutputFormat } from 'howdah';

class Input extends FileInputFormat {
  isSplittable() { return false; }
  async *readFile(file, { options: { fieldMark = '=' } }) {
    const lines = String(await file.bytes(0, file.size)).trim().split('\\n').slice(1);
    yield lines.map((line) => Object.fromEntries(line.split(' ').map((field) => field.split(fieldMark))));
  }
}

class Output extends FileOutputFormat {
  extension() { return '.kv1'; }
  async createWriter(part) {
    const sink = await part.create();
    await sink.write(Buffer.from('%KV1\\n'));
    const line = (record) => Object.entries(record).map((field) => field.join('=')).join(' ') + '\\n';
    return { write: (batch) => sink.write(Buffer.from(batch.map(line).join(''))), close: () => sink.close() };
  }
}

export default {
  name: 'fields',
  summary: 'Lines of name=value fields.',
  records: 'fields',
  extensions: ['.kv1'],
  magic: /^%KV1\\n/,
  read: {
    format: new Input(),
    options: { fieldMark: { type: 'string', summary: 'Between a name and its value.', flags: { '--field-mark <text>': 'between a name and its value' } } },
  },
  write: { format: new Output() },
};`;

// The file with no extension is named like a command, which must not hide the flags after it.
const files = { 'fields.mjs': PLUG_IN, 'in.csv': 'id,name\n1,fig\n', run: '%KV1\nid:2 name:date\n' };

describe('a format that a plug-in describes', () => {
  test('is written by its extension, and read by its magic number with its own flag', async () => {
    const folder = project(files);
    await outputOf(folder, '--plugin fields.mjs convert in.csv out.kv1');
    expect(readFileSync(`${folder}/out.kv1`, 'utf8')).toBe('%KV1\nid=1 name=fig\n');
    await outputOf(folder, 'convert run out.csv --plugin fields.mjs --field-mark :');
    expect(readFileSync(`${folder}/out.csv`, 'utf8')).toBe('id,name\n2,date\n');
  });

  test('has its options checked, and is offered by --from, --to and the completion', async () => {
    const folder = project(files);
    const { stderr } = await runCommand(folder, 'cat run --plugin fields.mjs --read-option fieldMarks=:');
    expect(stderr).toContain(
      "the fields reader has no option 'fieldMarks', so it is ignored. Did you mean 'fieldMark'?",
    );
    const completion = await outputOf(folder, '--plugin fields.mjs completion bash');
    for (const pattern of [/--from\) candidates='.* fields'/, /--to\) candidates='.* fields'/, /--field-mark/])
      expect(completion).toMatch(pattern);
  });

  test('may be TypeScript, in a folder where Howdah is not installed', async () => {
    const folder = scratch({ ...files, 'fields.ts': `${PLUG_IN}\nconst typed: number = 1;` });
    await outputOf(folder, 'convert run out.kv1 --plugin=fields.ts --field-mark :');
    expect(readFileSync(`${folder}/out.kv1`, 'utf8')).toBe('%KV1\nid=2 name=date\n');
  });
});
