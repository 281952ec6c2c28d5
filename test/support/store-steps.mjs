/** Runs `around(change)` in place of each call that changes a store. It must call `change` for that to happen. */
export function interceptChanges(fs, around) {
  function wrap(object, name, after = (result) => result) {
    const original = object[name].bind(object);
    object[name] = async (...args) => after(await around(() => original(...args)));
  }
  for (const name of ['rename', 'delete', 'mkdirs']) wrap(fs, name);
  if (fs.uploads) for (const name of ['complete', 'abort']) wrap(fs.uploads, name);
  if (fs.deleteObjects) {
    // A bulk delete can stop at any key.
    const deleteObjects = fs.deleteObjects.bind(fs);
    fs.deleteObjects = async (paths) => {
      for (const path of paths.toSorted().reverse()) await around(() => deleteObjects([path]));
    };
  }
  const create = fs.create.bind(fs);
  fs.create = async (...args) => {
    const sink = await (fs.uploads ? create(...args) : around(() => create(...args)));
    // Where a file exists before it is closed, it can be left empty or cut short.
    if (!fs.uploads) wrap(sink, 'write');
    wrap(sink, 'close');
    return sink;
  };
}
