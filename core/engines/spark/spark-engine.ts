import { serialize } from 'node:v8';
import { HowdahError, inBackground, printWarning } from '../../../connectors/base/index.js';
import type { Payload } from '../../closures/payload.js';
import { unlessAborted } from '../../driver/unless-aborted.js';
import { jarsOfPlan } from '../../java-formats/jars.js';
import type { Channel, Frame } from '../../jvm/channel.js';
import { findInstallation, type Installation } from '../../jvm/installation.js';
import { Jvm } from '../../jvm/jvm.js';
import type { Engine, EngineSettings, Job } from '../engine.js';
import { forwardedEnvironment } from './environment.js';
import { checkReachable, launchOf } from './launch.js';
import type { BridgeAnswer, ExecutorCode, FromBridge, Report, ToBridge } from './messages.js';
import { JobScheduler, type Resources } from './scheduler.js';
import { Shipment } from './shipment.js';
import type { SparkJob } from './spark-job.js';
import { type Message, Stages } from './stages.js';

const STARVED = 'Initial job has not accepted any resources';
/** Spark waits in silence for a full queue of YARN's, and for 15 minutes for a resource manager that is down. */
const SLOW_START_MS = 60_000;

export async function startSpark(settings: EngineSettings): Promise<Engine> {
  const installation = await findInstallation(`The master '${settings.master}'`, settings.conf);
  await checkReachable(settings.master);
  return new SparkEngine(settings, installation);
}

/** Runs jobs on Spark, through a bridge in Spark's driver. */
class SparkEngine implements Engine {
  readonly #jvm: Jvm<FromBridge, ToBridge>;
  readonly #ready: Promise<void>;
  readonly #stages = new Stages((...message) => this.#send(...message));
  readonly #jobs = new Map<number, SparkJob>();
  readonly #shared = new Map<number, { payload: Payload; version: number }>();
  readonly #awaited: { resolve(frame: BridgeAnswer): void; reject(error: Error): void }[] = [];
  readonly #shipment: Shipment;
  #channel?: Channel<FromBridge, ToBridge>;
  #lost?: HowdahError;
  #lastNumber = 0;
  #lastStage = 0;
  /** The job whose code the bridge gives to the stages that it is told of. */
  #lastCode?: number;

  constructor(
    private readonly settings: EngineSettings,
    installation: Installation,
  ) {
    const { command, args, start } = launchOf(settings, installation);
    this.#shipment = new Shipment(settings.conf.setting('howdah.executor.files'));
    // Without a Scala version, a Spark from pip cannot start the executors of a local-cluster.
    const env = { SPARK_HOME: installation.sparkHome, SPARK_SCALA_VERSION: installation.scalaVersion };
    // Spark serializes a lineage recursively. Bridge.java gives the executors as large a stack.
    const SPARK_SUBMIT_OPTS = `-Xss32m ${process.env.SPARK_SUBMIT_OPTS ?? ''}`;
    this.#jvm = new Jvm(command, args, { ...env, SPARK_SUBMIT_OPTS }, (text) => {
      if (start.isVerbose) process.stderr.write(text);
      if (!text.includes(STARVED)) return;
      for (const { job } of this.#jobs.values())
        job.emit('warning', 'Spark has no executor for the job yet. Check that the cluster has cores and memory free.');
    });
    const slow = setTimeout(() => {
      printWarning(`Spark has not started after a minute. Its log last said: ${this.#jvm.lastLine}`);
    }, SLOW_START_MS).unref();
    this.#ready = inBackground(this.#start(start).finally(() => clearTimeout(slow)));
  }

  async #start(start: ToBridge): Promise<void> {
    this.#channel = await this.#jvm.connected;
    void this.#listen(this.#channel);
    const started = inBackground(this.#ask(start));
    // While Spark starts, which takes seconds.
    this.#ship([]);
    await started;
  }

  parallelism(): Promise<number> {
    return this.#jvm.hold(async () => {
      await this.#ready;
      return (await this.#ask({ type: 'parallelism' })).count;
    });
  }

  async run(job: Job): Promise<void> {
    await this.#jvm.hold(() => unlessAborted(this.#ready, job.signal));
    const width = job.isStreamed ? await this.parallelism() : job.partitions.length;
    const resources: Resources = {
      stages: this.#stages,
      running: this.#jobs,
      send: this.#send,
      ask: (question) => this.#jvm.hold(() => this.#ask(question)),
      useCode: (user) => this.#useCode(user),
      nextStageId: () => ++this.#lastStage,
      setBusy: (holder, isBusy) => this.#jvm.setHeld(holder, isBusy),
    };
    await new JobScheduler(job, width, resources).run();
  }

  dropShuffle(id: number): void {
    const stage = this.#stages.drop(id);
    if (stage) this.#send({ type: 'dropShuffle', stage });
  }

  release(id: number): void {
    const stages = this.#stages.release(id);
    const version = this.#shared.get(id)?.version;
    this.#shared.delete(id);
    if (stages.length > 0 || version !== undefined) this.#send({ type: 'release', stages, id: version });
  }

  stop(): Promise<void> {
    return this.#jvm.stop();
  }

  #send = (...[header, blobs]: Message): void => {
    if (!this.#lost) void this.#channel?.write(header, blobs);
  };

  #ask(question: ToBridge): Promise<BridgeAnswer> {
    return new Promise((resolve, reject) => {
      if (this.#lost) throw this.#lost;
      this.#awaited.push({ resolve, reject });
      this.#send(question);
    });
  }

  #ship(payloads: Payload[], jars: string[] = []): void {
    for (const payload of payloads) this.#shipment.addImportsOf(payload);
    for (const jar of jars) this.#shipment.addFile(jar);
    const path = this.settings.folder.pathOf(`howdah-files-${++this.#lastNumber}`);
    if (this.#shipment.writeTo(path)) this.#send({ type: 'ship', path });
  }

  #useCode({ id: job, code, root }: Job): void {
    if (this.#lost) throw this.#lost;
    if (this.#lastCode === job) return;
    const fresh = code.shared.flatMap(({ id, payload }) =>
      payload && this.#shared.get(id)?.payload !== payload ? [{ id, payload }] : [],
    );
    this.#ship([code.payload, ...fresh.map(({ payload }) => payload)], jarsOfPlan(root));
    for (const { id, payload } of fresh) {
      const version = ++this.#lastNumber;
      this.release(id);
      this.#shared.set(id, { payload, version });
      this.#send({ type: 'share', id: version }, [serialize(payload)]);
    }
    const shared = code.shared.map(({ id }) => ({ id, version: this.#shared.get(id)?.version as number }));
    const sent: ExecutorCode = {
      conf: this.settings.conf.toJSON(),
      environment: forwardedEnvironment(code.environment, this.settings.conf),
      payload: code.payload,
      shared,
      liveVersions: [...this.#shared.values()].map(({ version }) => version),
    };
    this.#send({ type: 'code', job, shared: shared.map(({ version }) => version) }, [serialize(sent)]);
    this.#lastCode = job;
  }

  async #listen(channel: Channel<FromBridge, ToBridge>): Promise<void> {
    let frame = await channel.read();
    for (; frame && frame.type !== 'fatal'; frame = await channel.read()) {
      if (frame.type === 'answer') this.#awaited.shift()?.resolve(frame);
      else if (frame.type === 'reports') this.#route(frame);
      else this.#jobs.get(frame.job)?.handle(frame);
    }
    this.#lost = frame
      ? new HowdahError('WORKER_LOST', `Spark failed: ${frame.message}`)
      : await this.#jvm.failure('has ended');
    this.#stages.plannedFor = undefined;
    // Its tasks end with it, and no job may settle before they have.
    await this.#jvm.stop();
    for (const { reject } of this.#awaited.splice(0)) reject(this.#lost);
    for (const job of this.#jobs.values()) job.abandon(this.#lost);
  }

  /** A stage that two jobs need goes on when the one that started it is cancelled. */
  #route({ reports: texts, blobs }: Frame<{ reports: string[] }>): void {
    const reports: Report[] = texts.map((text) => JSON.parse(text));
    const own = reports[reports.length - 1];
    for (const job of [this.#jobs.get(Number(own.job)), ...this.#jobs.values()]) {
      const stage = job?.plan.get(own.stage);
      if (!job || !stage) continue;
      job.report(stage, reports, blobs);
      return;
    }
  }
}
