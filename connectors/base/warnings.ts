export function printWarning(message: string): void {
  process.stderr.write(`howdah: warning: ${message}\n`);
}

/** Passes each message on only the first time. */
export function onceEach(warn: (message: string) => void): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    if (said.has(message)) return;
    said.add(message);
    warn(message);
  };
}
