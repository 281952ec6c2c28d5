import { once } from 'node:events';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { outputOf, runCommand, startCommand } from '../support/command.js';
import { scratch } from '../support/scratch.js';

describe('run, in a folder where Howdah is not installed', () => {
  it('runs TypeScript with imports and top-level await, and passes flags and arguments on', async () => {
    const folder = scratch({
      'triple.ts': `import { parseBytes } from 'howdah';\nexport const triple = (n: number) => n * parseBytes('3', 'size');`,
      'job.ts': `import { Context } from 'howdah';
        import { triple } from './triple.js';
        enum Step { Ten = 10 }
        const sc = new Context();
        const sum: number = await sc.parallelize([1, 2]).map((n) => triple(n) + Step.Ten).sum();
        console.log(JSON.stringify([sum, process.argv.slice(2), sc.master, sc.conf.get('a'), sc.conf.get('b')]));`,
    });
    const printed = await outputOf(folder, '-D a=1 run --master local[1] -D b=x=y --report r.html job.ts --help x');
    expect(JSON.parse(printed)).toEqual([29, ['--help', 'x'], 'local[1]', '1', 'x=y']);
    expect(existsSync(join(folder, 'r.html'))).toBe(true);
  });

  it("runs CommonJS, and shows Howdah's errors without a stack", async () => {
    const folder = scratch({
      'job.cts': `const { Context } = require('howdah');\nnew Context().textFile('missing' as string).count();`,
    });
    expect(await runCommand(folder, 'run job.cts')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^howdah: file:.*missing does not exist.*\n$/),
    });
  });

  it("shows a throwing function's own line, and keeps a script's exit code", async () => {
    const folder = scratch({
      'job.js': `import { Context } from 'howdah';\nawait new Context().parallelize([1], 1).foreach(() => { throw new Error('boom'); });`,
      'seven.cjs': 'process.exitCode = 7;',
    });
    expect(await runCommand(folder, 'run job.js')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^howdah: .*boom\n +at .*job\.js:2:\d+\)?\n$/),
    });
    expect((await runCommand(folder, 'run seven.cjs')).status).toBe(7);
  });

  it('passes Ctrl-C on, so that the save is undone', async () => {
    const folder = scratch({
      'job.mjs': `import { Context } from 'howdah';
        const sc = new Context().on('taskStart', () => console.log('started'));
        await sc.range(0, 1e12).filter((n) => n < 0).saveAsTextFile('out');`,
    });
    const { child, ended } = startCommand(folder, 'run job.mjs', { TMPDIR: folder });
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    expect((await ended).status).toBe(130);
    expect(readdirSync(folder)).toEqual(['job.mjs']);
  });
});

describe('run, where Howdah is installed', () => {
  function project(files) {
    const folder = scratch({ 'node_modules/.keep': '', ...files });
    symlinkSync(fileURLToPath(new URL('../..', import.meta.url)), join(folder, 'node_modules/howdah'));
    return folder;
  }

  it('runs JavaScript as the main module of its own process', async () => {
    const folder = project({
      'job.cjs': `const sc = new (require('howdah').Context)();
        sc.parallelize([1, 2]).map((n) => n * 3).sum().then((sum) => {
          console.log(JSON.stringify([sum, require.main === module, process.pid, process.argv.slice(2), sc.master]));
          process.exitCode = 7;
        });`,
    });
    const { child, ended } = startCommand(folder, 'run --master local[1] job.cjs --help');
    const { status, stdout } = await ended;
    expect(JSON.parse(stdout)).toEqual([9, true, child.pid, ['--help'], 'local[1]']);
    expect(status).toBe(7);
  });

  it('ends as Node does when the script throws', async () => {
    const folder = project({ 'job.mjs': "throw new Error('boom');" });
    const stderr = expect.stringMatching(/Error: boom\n +at .*job\.mjs:1/);
    expect(await runCommand(folder, 'run job.mjs')).toMatchObject({ status: 1, stderr });
  });
});

describe('shell', () => {
  it('has sc, top-level await and closures over its variables', async () => {
    const input = `const rate = 3
      const [first] = await sc.parallelize([1, 2]).map((n) => n * rate).collect()
      let extra = 5
      function add(n) {
        return n + extra + first
      }
      await sc.parallelize([1, 2]).map(add).collect()
      void (extra = 6)
      await sc.parallelize([1, 2]).map(add).collect()`;
    expect(await outputOf(scratch(), 'shell', { input })).toBe('[ 9, 10 ]\n[ 10, 11 ]\n');
  });

  it('stops a piped script at its first error', async () => {
    const result = await runCommand(scratch(), 'shell', { input: "await sc.textFile('missing').count()\n'later'\n" });
    expect(result).toMatchObject({ status: 1, stdout: expect.stringMatching(/^Uncaught NOT_FOUND: .*missing.*\n$/) });
  });
});
