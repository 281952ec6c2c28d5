// The parts of avsc that are outside its public API, which is why its version is pinned. Its main entry would also load
// its RPC services and streams. avsc.d.ts declares them.

export { isValidName, Tap } from 'avsc/lib/utils.js';

/** avsc's `Type`, which only a writer needs. */
export async function loadAvscType() {
  return (await import('avsc/lib/types.js')).Type;
}
