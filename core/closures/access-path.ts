import { withoutImportAlias } from '../private-apis/vitest.js';

/** How a value was reached, so that a message can name it as the user wrote it. */
export interface AccessPath {
  from?: AccessPath;
  variable?: string;
  key?: PropertyKey;
  /** It lies behind a variable that a function captured. */
  captured?: boolean;
  /** It lies behind a function of an imported module. */
  inModule?: boolean;
  /** The object that holds it as a property. */
  owner?: object;
}

export function memberPath(from: AccessPath, key: PropertyKey, owner?: object): AccessPath {
  return { from, key, owner, captured: from.captured, inModule: from.inModule };
}

export function variablePath(from: AccessPath, variable: string): AccessPath {
  return { from, variable, captured: true, inModule: from.inModule };
}

/** Such as "`config.db`, which `lookUp` uses,". */
export function describePath(via: AccessPath): string {
  const paths: string[] = [];
  let keys: PropertyKey[] = [];
  for (let at: AccessPath | undefined = via; at && paths.length < 2; at = at.from) {
    if (at.key !== undefined) keys.push(at.key);
    if (at.variable === undefined) continue;
    paths.push(pathOf(at.variable, keys.reverse()));
    keys = [];
  }
  if (paths.length === 0) {
    const key = keys.find((each) => typeof each === 'string');
    return key === undefined ? 'A value' : `\`${key}\``;
  }
  return paths.length > 1 ? `\`${paths[0]}\`, which \`${paths[1]}\` uses,` : `\`${paths[0]}\``;
}

function pathOf(variable: string, keys: PropertyKey[]): string {
  const steps = keys
    .slice(0, 8)
    .map((key) => (/^[a-z_$][\w$]*$/i.test(String(key)) ? `.${String(key)}` : `[${String(key)}]`));
  return withoutImportAlias(variable + steps.join(''));
}
