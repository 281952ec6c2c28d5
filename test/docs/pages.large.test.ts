import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { emitDeclarations, typeErrorsIn } from '../support/declarations.js';
import { project, root, succeed } from '../support/programs.js';
import { scratch } from '../support/scratch.js';

const FENCE = /^ *```(\w*)\n(.*?)^ *```$/gms;
const NEEDS_SERVER = /\b(hdfs|s3[an]?|https?|spark|k8s|thrift|hive):\/\/|'yarn'|cassandra|hbase|'org\.apache\./i;

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  'CHANGELOG.md',
  ...readdirSync(`${root}docs`, { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));
const textOf = (page) => readFileSync(join(root, page), 'utf8');
const proseOf = (page) => textOf(page).replace(FENCE, '');

const blocks = pages.flatMap((page) =>
  [...textOf(page).matchAll(FENCE)].map(({ 1: language, 2: code, index, input }) => ({
    page,
    place: `${page}:${input.slice(0, index).split('\n').length}`,
    language,
    code,
  })),
);
const scripts = blocks.filter(({ language }) => language === 'js' || language === 'ts');

const commandsIn = (code: string) => code.match(/(?<=^npx howdah )[^#\n]*[^#\s]/gm) ?? [];

/** The block, after the names that a fragment takes from the text around it. */
function completed(code: string) {
  const known = {
    events: "const events = sc.parallelize([{ day: '2026-01-31', country: 'NL', id: 1 }]);",
    sc: 'const sc = new Context();',
    Context: "import { Context } from 'howdah';",
  };
  for (const [name, declaration] of Object.entries(known)) {
    const used = new RegExp(`^(await )?${name}\\b|[=(] ?(await |new )?${name}\\b`, 'm').test(code);
    const declared = new RegExp(`(const |import \\{.*)\\b${name}\\b`).test(code);
    if (used && !declared) code = `${declaration} ${code}`;
  }
  return code;
}

const events = '{"kind":"buy"}\n{"kind":"view"}\n';
const inputs = {
  'counts.tsv': 'fig\t5\n',
  'events.jsonl': events,
  'exports/a.txt': Buffer.from('café\n\n', 'latin1'),
  'logs/a.gz': gzipSync('the howdah\n'),
  'orders.csv': 'id,total,shipped\n1,19.90,2026-01-31\n',
  'sales/a.csv': 'item,price\nsaddle,250\nrope,3\n',
};

async function projectFor(code: string) {
  // Other blocks save to `events`, which must then not exist.
  const archive = code.includes('events/*') ? { 'events/a.jsonl.gz': gzipSync(events) } : {};
  const folder = project({ ...inputs, ...archive, 'block.js': completed(code) });
  if (code.includes('weather/'))
    await writeBatches('avro', `${folder}/weather/a.avro`, [[{ station: 'north', temp: 31 }]], { singleFile: true });
  return folder;
}

describe('code that needs no server runs, and prints what its comments say', () => {
  test.for(scripts.filter(({ code }) => !NEEDS_SERVER.test(code)).map(({ place, code }) => [place, code]))(
    '%s',
    async ([, code]) => {
      const { stdout } = await succeed(await projectFor(code), [process.execPath, 'block.js'], { NO_COLOR: '1' });
      for (const [, value] of code.matchAll(/console\.log\(.*\)[;,] \/\/ (.*)/g))
        expect(stdout.split('\n')).toContain(value);
    },
  );
});

test("the README's program and commands run, on the fixtures alone", async () => {
  const readme = blocks.filter(({ page }) => page === 'README.md');
  const program = readme.find(({ language }) => language === 'ts').code;
  const folder = project({ 'hits.ts': program });
  const commands = readme.flatMap(({ code }) => commandsIn(code));
  expect(commands).not.toEqual([]);
  for (const command of commands.filter((line) => !NEEDS_SERVER.test(line))) {
    const { status, stderr } = await runCommand(folder, command);
    expect(status, `${command}\n${stderr}`).toBe(0);
  }
  const logs = [
    readFileSync(`${root}fixtures/logs/2026-01-31.log`),
    gunzipSync(readFileSync(`${root}fixtures/logs/2026-01-30.log.gz`)),
  ];
  const count = logs.join('').match(/ \/checkout /g).length;
  expect((await runCommand(folder, 'cat hits --where page=/checkout')).stdout).toBe(
    `{"page":"/checkout","count":${count}}\n`,
  );
});

test("the tutorial's steps run in order", async () => {
  const folder = project();
  let printed = '';
  for (const { language, code } of blocks.filter(({ page }) => page === 'docs/tutorial.md')) {
    if (language === 'ts') writeFileSync(`${folder}/job.ts`, code);
    for (const command of language === 'ts' ? ['run job.ts'] : commandsIn(code)) {
      const { status, stdout, stderr } = await runCommand(folder, command);
      expect(status, `${command}\n${stderr}`).toBe(0);
      printed += stdout;
    }
  }
  expect(printed).toMatch(/^\{"order":1000,/);
  expect(readFileSync(`${folder}/totals.csv`, 'utf8').split('\n')).toContain('IN,32125');
});

test('all code fits the types of the API', async () => {
  const files = scripts.map(({ place, language, code }) => [
    `${place.replace(/\W/g, '-')}.${language}`,
    completed(code),
  ]);
  expect(await typeErrorsIn(Object.fromEntries(files), await emitDeclarations(scratch()))).toBe('');
});

test('every relative link leads to a file of the installed package, and to a heading where it names one', () => {
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = pages.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]+))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const packed = [...JSON.parse(textOf('package.json')).files, 'README.md', 'LICENSE'];
  const isPacked = (target) =>
    existsSync(join(root, target)) && packed.some((path) => `${target}/`.startsWith(`${path}/`));
  expect(links).not.toEqual([]);
  expect(
    links.filter(({ target, anchor }) => !isPacked(target) || (anchor && !anchorsOf(target).includes(anchor))),
  ).toEqual([]);
});
