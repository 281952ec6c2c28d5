// What JavaScript hides, read through V8's inspector. The session is inside this thread: it opens no port, and its
// answers come at once.
import type { Debugger, Runtime, Session } from 'node:inspector';
import { Memo } from '../../connectors/base/index.js';
import { userRealm } from './realm.js';

export interface Scope {
  /** Such as `Closure (main)`, `Block`, `Module` or `Script`. */
  description: string;
  /** The values at the time of asking. */
  object: Record<string, unknown>;
}

export interface FunctionInternals {
  location?: Debugger.Location;
  /** From the innermost outwards, without the global one. */
  scopes: Scope[];
  bound?: { target: object; self: unknown; args: unknown[] };
}

interface Listing {
  internalProperties?: Runtime.InternalPropertyDescriptor[];
  privateProperties?: Runtime.InternalPropertyDescriptor[];
}

const objectGroup = 'howdah';
/** Values pass between this code and the inspector through here. */
const holder: { value?: unknown } = {};
let session: Session | undefined;
let holderId: string | undefined;
let isReleaseDue = false;
let holderRealm: object | undefined;

function connect(): Session {
  if (session) return session;
  session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  return session;
}

/** The inspector's name for the holder, in the user's realm. */
function idOfHolder(): string | undefined {
  const { global } = userRealm;
  if (holderRealm === global) return holderId;
  const find = (contextId?: number) =>
    post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: 'this.__howdah_holder', contextId }).result
      .objectId;
  Reflect.set(global, '__howdah_holder', holder);
  holderId = find() ?? contextIds().map(find).find(Boolean);
  Reflect.deleteProperty(global, '__howdah_holder');
  holderRealm = global;
  return holderId;
}

function contextIds(): number[] {
  const ids: number[] = [];
  const note = ({ params }: { params: Runtime.ExecutionContextCreatedEventDataType }) =>
    void ids.push(params.context.id);
  connect().on('Runtime.executionContextCreated', note);
  post('Runtime.enable');
  post('Runtime.disable');
  connect().off('Runtime.executionContextCreated', note);
  return ids.reverse();
}

function post<T>(method: string, parameters?: object): T {
  let answer: unknown;
  let failure: Error | null = null;
  connect().post(method, parameters, (error, result) => {
    failure = error;
    answer = result;
  });
  if (failure) throw failure;
  return answer as T;
}

function callOnHolder(functionDeclaration: string, args?: Runtime.CallArgument[]): Runtime.RemoteObject {
  const call = { objectId: idOfHolder(), functionDeclaration, arguments: args, objectGroup };
  return post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result;
}

function remoteIdOf(value: object): string | undefined {
  holder.value = value;
  const { objectId } = callOnHolder('function () { return this.value; }');
  holder.value = undefined;
  // The inspector keeps what it has named alive until then. Once for many values is quicker than once for each.
  if (!isReleaseDue) queueMicrotask(release);
  isReleaseDue = true;
  return objectId;
}

function release(): void {
  isReleaseDue = false;
  post('Runtime.releaseObjectGroup', { objectGroup });
}

function localValue(remote: Runtime.RemoteObject | undefined): unknown {
  if (!remote) return undefined;
  const { objectId, value, unserializableValue } = remote;
  callOnHolder('function (value) { this.value = value; }', [{ objectId, value, unserializableValue }]);
  const local = holder.value;
  holder.value = undefined;
  return local;
}

function inspect<T>(
  value: object,
  read: (internal: (name: string) => Runtime.RemoteObject | undefined, all: Listing) => T,
): T {
  const listing = post<Listing>('Runtime.getProperties', { objectId: remoteIdOf(value), ownProperties: true });
  return read((name) => listing.internalProperties?.find((each) => each.name === name)?.value, listing);
}

/** The inspector's lists are arrays with no prototype. */
function listOf<T>(remote: Runtime.RemoteObject | undefined): T[] {
  return Array.from((localValue(remote) ?? []) as ArrayLike<T>);
}

export function internalsOf(fn: object): FunctionInternals {
  return inspect(fn, (internal) => {
    const target = localValue(internal('[[TargetFunction]]')) as object | undefined;
    return {
      location: internal('[[FunctionLocation]]')?.value,
      scopes: listOf<Scope>(internal('[[Scopes]]')).filter(({ description }) => description !== 'Global'),
      bound: target && { target, self: localValue(internal('[[BoundThis]]')), args: listOf(internal('[[BoundArgs]]')) },
    };
  });
}

/** The `#private` fields of an instance or a class. */
export function privatesOf(value: object): [name: string, value: unknown][] {
  return inspect(value, (_, { privateProperties = [] }) =>
    privateProperties.filter((each) => each.value).map((each) => [each.name, localValue(each.value)]),
  );
}

/** Such an object carries a mark that only its class's constructor can give. */
export function hasPrivateMethods(value: object): boolean {
  return inspect(value, (internal, { privateProperties = [] }) => {
    return internal('[[PrivateMethods]]') !== undefined || privateProperties.some((each) => !each.value);
  });
}

/** The content of a WeakMap or a WeakSet. */
export function weakEntriesOf(value: object): { key?: unknown; value: unknown }[] {
  return inspect(value, (internal) => listOf(internal('[[Entries]]')));
}

/** Every live object that inherits from `prototype`. This collects garbage and walks the whole heap. */
export function instancesOf(prototype: object): object[] {
  const query = { prototypeObjectId: remoteIdOf(prototype), objectGroup };
  return listOf(post<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', query).objects);
}

export type Script = Debugger.ScriptParsedEventDataType;

/** Every script that this thread has compiled. It takes tens of milliseconds, because V8 hashes each. */
export function listScripts(): Script[] {
  const scripts: Script[] = [];
  const note = ({ params }: { params: Script }) => void scripts.push(params);
  connect().on('Debugger.scriptParsed', note);
  try {
    withDebugger(() => {});
  } finally {
    connect().off('Debugger.scriptParsed', note);
  }
  return scripts;
}

const scriptTexts = new Memo<string, string>(50);

/** The text that V8 runs, which under a loader is not the text of the file. */
export function scriptText(scriptId: string): string {
  const read = () => post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId }).scriptSource;
  return scriptTexts.get(scriptId, () => withDebugger(read));
}

function withDebugger<T>(action: () => T): T {
  post('Debugger.enable');
  try {
    return action();
  } finally {
    post('Debugger.disable');
  }
}
