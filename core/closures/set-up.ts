// Which packages the program sets up, as with `dayjs.extend(utc)` or `Big.DP = 4`. Only their state is sent to workers.
// What any other package has changed in itself is working state, such as a pool of random bytes, which tasks must not
// share. This reads text, so it can miss: a worker then still warns of the differences in an outline.

import { scriptText } from './inspector.js';
import { ownFiles, packageIn, scriptsWithoutFile, textOf } from './scripts.js';

const IMPORTED = /\bimport\b\s*([\w$*{][^;'"()]*?)\s*from\s*['"]([^'"]+)['"]/g;
const REQUIRED = /(?<![\w$])([\w$]+|\{[^{}]*\})\s*=\s*(?:await\s+|[\w$]+\()*(?:require|import)\(\s*['"]([^'"]+)['"]/g;
/** A module that is loaded only for what loading it does. */
const FOR_EFFECT = /(?:\bimport\s*|(?:^|[;{}])[ \t]*(?:await\s+)?(?:require|import)\()['"]([^'"]+)['"]/gm;
/** A statement that calls or assigns something, and has no use for the result. */
const STATEMENT =
  /\b(?=[\w$])(?<=(?:^|[;}]|(?<!\$)\{|[^\s,([=>:?&|+*-]\s*\n)\s*)([\w$]+)(?:\.[\w$]+|\[[^\]\n]*\])*\s*(?:\(|=(?![=>]))/g;
/** A call that is named like a setter, wherever it stands. */
const SETTER = /(?<![\w$.])(?=([\w$]+))(?:[\w$]+\.)*(?:set\w*|config\w*|extend|use|locale)\)?\(/g;
const COMMENTS = /(?<=^|\s)(\/\/.*|\/\*[\s\S]*?\*\/)/g;

interface Findings {
  /** Variables, each with the package that it is imported from. */
  bindings: [name: string, from: string][];
  /** The variables that set-up statements start from. */
  subjects: string[];
  loadedForEffect: string[];
}

const findings = new Map<string, Findings>();

function findingsIn(key: string, read: (key: string) => string): Findings {
  let found = findings.get(key);
  if (!found) {
    const text = read(key).replace(COMMENTS, '');
    const all = (...patterns: RegExp[]) => patterns.flatMap((pattern) => [...text.matchAll(pattern)]);
    found = {
      bindings: all(IMPORTED, REQUIRED).flatMap(([, names, specifier]) =>
        (names.match(/[\w$]+/g) ?? []).map((name): [string, string] => [name, packageIn(specifier)]),
      ),
      subjects: all(STATEMENT, SETTER).map(([, name]) => name),
      loadedForEffect: all(FOR_EFFECT).map(([, specifier]) => packageIn(specifier)),
    };
    findings.set(key, found);
  }
  return found;
}

/** Names are matched across files, as one file may import a package through another. */
export function packagesSetUp(): Set<string> {
  const all = [
    ...ownFiles().map((file) => findingsIn(file, textOf)),
    ...scriptsWithoutFile().map(({ scriptId }) => findingsIn(scriptId, scriptText)),
  ];
  const subjects = new Set(all.flatMap(({ subjects }) => subjects));
  return new Set(
    all.flatMap(({ bindings, loadedForEffect }) => [
      ...loadedForEffect,
      ...bindings.filter(([name]) => subjects.has(name)).map(([, from]) => from),
    ]),
  );
}
