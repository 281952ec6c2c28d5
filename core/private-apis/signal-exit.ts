// Where versions 4 and 3 of the package signal-exit keep their state.

/** How many of a signal's listeners belong to signal-exit, which only watches and then lets the process die. */
export function signalExitListeners(): number {
  const emitters = [
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
    Reflect.get(process, '__signal_exit_emitter__'),
  ];
  return emitters.reduce((count, emitter) => count + (emitter?.count ?? 0), 0);
}
