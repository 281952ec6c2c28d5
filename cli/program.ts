import { Argument, Command, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import {
  commonFlags,
  duration,
  type Flags,
  jsonFlag,
  literalFlag,
  printFlags,
  readFlags,
  wholeNumber,
  writeFlags,
} from './flags.js';

interface Definition {
  /** The name, then the arguments. */
  usage: string;
  summary: string;
  details?: string;
  options(): Option[];
  examples: string[];
  load(): Promise<(args: string[], flags: Flags) => Promise<void>>;
}

const definitions = (): Definition[] => [
  {
    usage: 'convert <SRC...> <DST>',
    summary: 'convert between any two formats, stores or tables',
    details:
      "SRC's format comes from its magic bytes, then its name; DST's from its name. A DST with a format's " +
      'extension is one file, and any other is a folder of parts. - is standard input or output.',
    options: () => [...readFlags(), ...writeFlags()],
    examples: [
      'convert sales.csv sales.parquet --infer-types',
      "convert 'hdfs://nn:8020/logs/*.jsonl.gz' s3a://lake/logs --to avro --codec zstd",
      'convert cassandra://db:9042/shop/orders orders --to parquet --partition-by day',
    ],
    load: async () => (await import('./commands/convert.js')).convert,
  },
  {
    usage: 'ingest <SRC...> <DST>',
    summary: 'load the files that a Delta or Iceberg table has not had yet',
    details:
      'The table records each file in the same commit as its rows, so it is safe to run this again, or twice at once.',
    options: () => [new Option('--dry-run', 'list the files that would be loaded'), ...readFlags(), ...writeFlags()],
    examples: [
      'ingest inbox lake/orders --to delta --infer-types --partition-by day',
      "ingest 's3a://raw/users/*.jsonl' s3a://lake/users --merge-on id --merge-schema",
    ],
    load: async () => (await import('./commands/ingest.js')).ingest,
  },
  {
    usage: 'cat <SRC...>',
    summary: 'print text as text, and anything else as JSON Lines',
    options: () => [
      new Option('-n, --limit <n>', 'stop after this many records').argParser(wholeNumber(0)),
      ...readFlags(),
      ...printFlags(),
    ],
    examples: ['cat events.avro --limit 5', 'cat s3a://lake/users --columns id,name --to csv'],
    load: async () => (await import('./commands/cat.js')).cat,
  },
  {
    usage: 'head <SRC>',
    summary: 'print the first records, as a table on a terminal',
    options: () => [new Option('-n, --limit <n>', 'how many (default: 10)').argParser(wholeNumber(0)), ...readFlags()],
    examples: ['head sales.parquet', 'head s3a://lake/users -n 3 --columns id,name'],
    load: async () => (await import('./commands/head.js')).head,
  },
  {
    usage: 'count <SRC...>',
    summary: 'count the records',
    options: readFlags,
    examples: ["count 'logs/*.gz'", 'count events.jsonl --skip-bad records'],
    load: async () => (await import('./commands/count.js')).count,
  },
  {
    usage: 'inspect <SRC>',
    summary: 'show the format, codec, classes or schema, size and splits',
    options: () => [jsonFlag(), ...readFlags()],
    examples: ['inspect hdfs://nn:8020/data/part-00000', 'inspect events.parquet --json'],
    load: async () => (await import('./commands/inspect.js')).inspect,
  },
  {
    usage: 'schema <SRC...>',
    summary: 'print the merged or inferred schema, fit for --schema',
    options: readFlags,
    examples: ['schema s3a://lake/orders', 'schema sales.csv --infer-types > sales.avsc'],
    load: async () => (await import('./commands/schema.js')).schema,
  },
  {
    usage: 'ls [PATH...]',
    summary: 'list files and folders, or Hive databases and tables',
    options: () => [new Option('-r, --recursive', 'also list subfolders'), jsonFlag(), literalFlag()],
    examples: ['ls hdfs://nn:8020/user/etl', "ls 's3a://lake/logs/2026-*' --json", 'ls hive://metastore:9083/shop'],
    load: async () => (await import('./commands/ls.js')).ls,
  },
  {
    usage: 'cp <SRC...> <DST>',
    summary: 'copy files and folders between any two stores',
    details: "Copies into DST if it is a folder or ends in /. A SRC that ends in /. stands for the folder's content.",
    options: () => [
      new Option('--overwrite', 'replace files that exist').conflicts('skipExisting'),
      new Option('--skip-existing', 'leave out files that are already there'),
      new Option('--parallel <n>', 'files to copy at once').argParser(wholeNumber(1)),
      new Option('-r, --recursive', 'folders are always copied whole').hideHelp(),
      literalFlag(),
    ],
    examples: ['cp report.csv hdfs://nn:8020/inbox/', 'cp hdfs://nn:8020/logs/. s3a://lake/logs --skip-existing'],
    load: async () => (await import('./commands/cp.js')).cp,
  },
  {
    usage: 'rm <PATH...>',
    summary: 'delete files and folders',
    details: 'On HDFS, paths go to the trash if the cluster has one. On other stores they are deleted for good.',
    options: () => [
      new Option('-r, --recursive', 'also delete folders, with all that is in them'),
      new Option('--skip-trash', 'delete for good, also where there is a trash'),
      new Option('-f, --force', 'a missing path is no error'),
      literalFlag(),
    ],
    examples: ['rm -r s3a://lake/tmp', "rm 'hdfs://nn:8020/logs/*.tmp'"],
    load: async () => (await import('./commands/rm.js')).rm,
  },
  {
    usage: 'clean <PATH...>',
    summary: 'clear what killed saves left behind',
    details: 'Finishes or undoes an interrupted commit, and removes staging folders and open S3 uploads.',
    options: () => [
      new Option('--older-than <time>', 'spare younger saves of other machines (default: 1d)').argParser(duration),
    ],
    examples: ['clean s3a://lake/counts --older-than 2h'],
    load: async () => (await import('./commands/clean.js')).clean,
  },
  {
    usage: 'run <SCRIPT> [ARGS...]',
    summary: 'run a TypeScript or JavaScript job, with no build step',
    details: "Flags before SCRIPT set the defaults of its new Context(). Everything after SCRIPT is the script's own.",
    options: () => [],
    examples: ['run wordcount.ts books/', 'run --master spark://master:7077 --report job.html etl.ts'],
    load: async () => (await import('./commands/run.js')).run,
  },
  {
    usage: 'shell',
    summary: 'a REPL with sc ready',
    options: () => [],
    examples: ["shell --master 'local[4]'"],
    load: async () => (await import('./commands/shell.js')).shell,
  },
];

const examplesText = (examples: string[]) => `\nExamples:\n${examples.map((line) => `  howdah ${line}`).join('\n')}`;

/** Flags take long to make, so only the commands that `args` name get theirs. */
export function buildProgram(args: string[]): Command {
  const program = new Command('howdah')
    .description('Read, transform and write Hadoop-world data, with no JVM.')
    .version(manifest.version, '-v, --version')
    .configureOutput({
      outputError: (message, write) => write(message.replace(/^error:/, 'howdah:').replace(/('-[^'=]*=)[^']+/, '$1…')),
    })
    .configureHelp({
      subcommandTerm: (command) => `${command.name()} ${command.usage().replace('[options]', '').trim()}`,
    })
    .showHelpAfterError('Add --help for the flags and some examples.')
    .enablePositionalOptions()
    .exitOverride();
  for (const option of commonFlags()) program.addOption(option);
  const all = definitions();
  const isNamed = ({ usage }: Definition) => args.includes(usage.split(' ')[0]) || args.includes('completion');
  for (const definition of all) addCommand(program, definition, isNamed(definition));
  program
    .command('completion')
    .usage('<SHELL>')
    .summary('print the tab completion for bash, zsh or fish')
    .addArgument(new Argument('<SHELL>').choices(['bash', 'zsh', 'fish']))
    .addHelpText('after', '\nExample, for ~/.bashrc:\n  source <(howdah completion bash)')
    .action(async (shell) => void process.stdout.write((await import('./completion.js')).completion(program, shell)));
  return program.addHelpText('after', examplesText(all.slice(0, 5).map(({ examples }) => examples[0])));
}

function addCommand(
  program: Command,
  { usage, summary, details, options, examples, load }: Definition,
  hasFlags: boolean,
): void {
  const [name, ...args] = usage.split(' ');
  const command = program
    .command(name)
    .usage(['[options]', ...args].join(' '))
    .summary(summary)
    .description(`${summary[0].toUpperCase()}${summary.slice(1)}. ${details ?? ''}`.trim())
    .passThroughOptions(name === 'run')
    .addHelpText('after', examplesText(examples));
  // Commander allows many values only in the last argument.
  const endsInTarget = args.at(-1) === '<DST>';
  for (const argument of endsInTarget ? ['<SRC>', '<DST...>'] : args) command.argument(argument);
  for (const option of hasFlags ? [...options(), ...commonFlags()] : []) {
    command.addOption(option);
    // Otherwise a flag such as --no-header sets its option even when it is not given.
    if (option.negate) command.setOptionValue(option.attributeName(), undefined);
  }
  command.action(async () => {
    const [before, after] = [program.opts(), command.opts()];
    await (await load())(command.args, { ...before, ...after, conf: { ...before.conf, ...after.conf } });
  });
}
