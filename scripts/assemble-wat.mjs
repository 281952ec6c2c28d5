// A plug-in for the bundler and the test runner: importing a `.wat` file gives its WebAssembly, in base64.
import { readFileSync } from 'node:fs';

export const assembleWat = {
  name: 'assemble-wat',
  async load(id) {
    if (!id.endsWith('.wat')) return null;
    const wabt = await (await import('wabt')).default();
    const module = wabt.parseWat(id, readFileSync(id, 'utf8'));
    module.validate();
    return `export default '${Buffer.from(module.toBinary({}).buffer).toString('base64')}';`;
  },
};
