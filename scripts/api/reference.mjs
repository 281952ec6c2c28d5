// The reference pages, made from the declarations, the formats' descriptors and the declared settings.
import { apiOf } from './declarations.mjs';

const NOTE = '<!-- Generated from the code by `npm run docs`. Do not edit. -->';
const page = (title, intro, sections) => `${[NOTE, `# ${title}`, intro, ...sections].filter(Boolean).join('\n\n')}\n`;
const code = (text) => `\`${text}\``;
const fenced = (lines) => `\`\`\`typescript\n${lines.join('\n')}\n\`\`\``;

function table(headings, rows) {
  const line = (cells) =>
    `| ${cells.map((cell) => String(cell).replaceAll('|', '\\|').replaceAll('\n', ' ')).join(' | ')} |`;
  return [line(headings), line(headings.map(() => '---')), ...rows.map(line)].join('\n');
}

/** A doc comment's text, and the code of its `@example`. */
export function partsOf(doc) {
  const [text, example] = doc.split(/^@example\s*/m);
  return { text: text.replace('@deprecated', '**Deprecated.**').trim(), example };
}

function entry(heading, signatures, doc) {
  const { text, example } = partsOf(doc);
  return [heading, fenced(signatures), text, example && `Example:\n\n${fenced([example])}`]
    .filter(Boolean)
    .join('\n\n');
}

/** Overloads are one member, with the first doc comment among them. */
export function membersByName({ members }) {
  const names = [...new Set(members.map(({ name }) => name))];
  return names.map((name) => {
    const overloads = members.filter((member) => member.name === name);
    return {
      name,
      signatures: overloads.map(({ signature }) => signature),
      doc: overloads.find(({ doc }) => doc)?.doc ?? '',
    };
  });
}

function described(item) {
  const head = entry(`## ${item.name}`, item.signatures, item.doc);
  if (item.kind === 'Class') {
    return [
      head,
      ...membersByName(item).map(({ name, signatures, doc }) => entry(`### ${item.name}.${name}`, signatures, doc)),
    ].join('\n\n');
  }
  const own = item.kind === 'Interface' ? item.members.filter(({ from }) => from === item.name) : [];
  return own.length === 0
    ? head
    : `${head}\n\n${table(
        ['Member', 'Meaning'],
        own.map(({ signature, doc }) => [code(signature), partsOf(doc).text]),
      )}`;
}

export function apiPages(types) {
  const connectors = apiOf(`${types}/connectors/index.d.ts`);
  const core = apiOf(`${types}/core/index.d.ts`).filter(({ name }) => !connectors.some((item) => item.name === name));
  const valuesFirst = (items) =>
    items.toSorted((a, b) => /Interface|TypeAlias/.test(a.kind) - /Interface|TypeAlias/.test(b.kind)).map(described);
  return {
    'api.md': page(
      'API reference',
      'These are the names that only `howdah` exports. It also exports [all of `howdah/connectors`](connectors.md). [Options](options.md) has the options of each format.',
      valuesFirst(core),
    ),
    'connectors.md': page(
      'Connectors reference',
      'These are the names that `howdah/connectors` exports. They work without a Context.',
      valuesFirst(connectors),
    ),
    'testing.md': page(
      'Testing reference',
      'These are the names that `howdah/testing` exports, for [authors of plug-ins](../plug-ins.md).',
      valuesFirst(apiOf(`${types}/connectors/testing/index.d.ts`)),
    ),
  };
}

/** `optionsOf(descriptor, side)` gives every option of a reader or a writer. */
export function optionsPage(descriptors, optionsOf) {
  const rowsOf = (options) =>
    table(
      ['Option', 'Type', 'Flag', 'Meaning'],
      Object.entries(options).map(([name, { type, choices, flags = {}, summary }]) => [
        code(name),
        choices?.map(code).join(', ') ?? [type].flat().join(' or '),
        Object.keys(flags).map(code).join(', '),
        summary,
      ]),
    );
  const sides = (format, optionsFor) =>
    Object.entries({ read: 'To read', write: 'To write' }).flatMap(([side, label]) => {
      if (!format[side]) return `It cannot be ${side === 'read' ? 'read' : 'written'}.`;
      const options = optionsFor(side);
      return Object.keys(options).length > 0 ? [`${label}:`, rowsOf(options)] : [];
    });
  const common = (title, format) => [`## ${title}`, ...sides(format, (side) => optionsOf(format, side))].join('\n\n');
  const formats = descriptors.map((format) => {
    const names = format.extensions?.length ? ` Its files end in ${format.extensions.map(code).join(', ')}.` : '';
    return [`## ${format.name}`, format.summary + names, ...sides(format, (side) => format[side].options ?? {})].join(
      '\n\n',
    );
  });
  const intro =
    'Each format has the options of its kind, and its own. In the command, an option with no flag is given as `--read-option name=value` or `--write-option name=value`.';
  return page('Options reference', intro, [
    common('Every format of files', { read: {}, write: {} }),
    common("Every server's tables", { scheme: 'any', read: {}, write: {} }),
    ...formats,
  ]);
}

/** `groups` has the declared settings under a heading for each area. */
export function settingsPage(groups) {
  const shown = ({ type, default: value }) => {
    if (value === undefined || value === '') return '';
    if (type === 'size' && value % 2 ** 20 === 0 && value > 0) return code(`${value / 2 ** 20}m`);
    return code(type === 'duration' ? `${value}ms` : value);
  };
  const sections = Object.entries(groups).map(
    ([heading, settings]) =>
      `## ${heading}\n\n${table(
        ['Key', 'Type', 'Default', 'Meaning'],
        Object.entries(settings).map(([key, setting]) => [code(key), setting.type, shown(setting), setting.summary]),
      )}`,
  );
  const intro =
    "Settings come from `conf` in a Context's options, from `-D key=value` in the command, and from Hadoop's XML files in `HADOOP_CONF_DIR`. As in Spark, `spark.hadoop.KEY` also sets `KEY`. A part of a key in capitals stands for any name. A key that starts with `howdah.` and is not listed here gives a warning.";
  return page('Settings reference', intro, sections);
}
