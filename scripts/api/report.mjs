// The names that a program or a shell script can depend on, one to a line.
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { apiOf } from './declarations.mjs';

const ENTRIES = {
  howdah: ['core', 'index'],
  'howdah/connectors': ['connectors', 'connectors'],
  'howdah/testing': ['connectors/testing', 'testing'],
};

/** `dist` is a build's folder, and `types` that of its declarations. */
export async function apiReport(dist, types) {
  const lines = [];
  for (const [entry, [folder, bundle]] of Object.entries(ENTRIES)) {
    const values = await import(pathToFileURL(`${dist}/${bundle}.js`).href);
    for (const { name, members } of apiOf(`${types}/${folder}/index.d.ts`)) {
      lines.push(`${entry} exports ${name in values ? 'value' : 'type'} ${name}`);
      for (const member of members) lines.push(`member ${name}.${member.name}`);
    }
    for (const registry of ['inputFormats', 'outputFormats', 'codecs', 'fileSystems']) {
      for (const [name] of values[registry]?.entries() ?? []) lines.push(`${registry} has ${name}`);
    }
  }
  const help = (...words) =>
    execFileSync(process.execPath, [`${dist}/cli.js`, ...words, '--help'], { encoding: 'utf8' });
  const commands = /^Commands:\n(.*?)\n\n/ms.exec(help())[1].match(/(?<=^ {2})[a-z]+/gm);
  for (const command of commands.filter((name) => name !== 'help')) {
    lines.push(`command ${command}`);
    for (const [, flags, text] of help(command).matchAll(/^ {2}((?:-\w, )?--[\w-]+)(.*(?:\n {4,}.*)*)/gm)) {
      const choices = /choices:(.*)/s.exec(text)?.[1].match(/(?<=")[\w-]+(?=")/g) ?? [];
      for (const flag of flags.split(', '))
        lines.push(`command ${command} ${flag}`, ...choices.map((choice) => `command ${command} ${flag} ${choice}`));
    }
  }
  return [...new Set(lines)].sort();
}
