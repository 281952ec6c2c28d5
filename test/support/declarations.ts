import { writeFileSync } from 'node:fs';
import { project, root, startProgram, succeed } from './programs.js';

/** Emits the package's declaration files into a folder. Tests build only the bundle. */
export async function emitDeclarations(folder: string) {
  const flags = ['--noCheck', '--noEmit', 'false', '--emitDeclarationOnly', '--outDir', folder];
  await succeed(root, [`${root}node_modules/.bin/tsc`, '-p', root, ...flags]);
  return folder;
}

/** What the compiler says of these files, as a user's project that imports the declarations in `types`. */
export async function typeErrorsIn(files: Record<string, string>, types: string) {
  const entry = (folder) => [`${types}/${folder}/index.d.ts`];
  const tsconfig = {
    extends: `${root}tsconfig.json`,
    compilerOptions: {
      allowJs: true,
      checkJs: true,
      declaration: false,
      noImplicitAny: false,
      useUnknownInCatchVariables: false,
      rootDir: '/',
      typeRoots: [`${root}node_modules/@types`],
      paths: {
        howdah: entry('core'),
        'howdah/connectors': entry('connectors'),
        'howdah/testing': entry('connectors/testing'),
      },
    },
    include: Object.keys(files),
  };
  writeFileSync(`${types}/package.json`, '{"type":"module"}');
  const folder = project({ ...files, 'tsconfig.json': JSON.stringify(tsconfig) });
  const { status, stdout, stderr } = await startProgram(folder, [`${root}node_modules/.bin/tsc`, '-p', '.']).ended;
  return status === 0 ? '' : `${stdout}${stderr}` || `tsc ended with ${status}`;
}
