import { fileSystems } from 'howdah/connectors';

const only = (object, names: string[]) => Object.fromEntries(names.map((name) => [name, object[name].bind(object)]));

/** A plug-in over a built-in store, with only the calls that 0.1 required. */
export function registerReleasedStore(scheme: string, inner: string) {
  fileSystems.register(scheme, async (store, conf) => {
    const fs = await fileSystems.get(inner)({ ...store, scheme: inner }, conf);
    const plugIn = only(fs, ['stat', 'list', 'read', 'create', 'rename', 'delete', 'mkdirs']);
    if (fs.uploads) plugIn.uploads = only(fs.uploads, ['start', 'complete', 'isComplete', 'abort', 'list']);
    return plugIn;
  });
}
