import type { SettingDeclarations } from './declaration.js';

export const ENGINE_SETTINGS = {
  'howdah.tmp.dir': {
    type: 'string',
    summary: "Where shuffles, spills, disk caches and copies of streams go. The default is the system's folder.",
  },
  'howdah.tmp.budget': {
    type: 'size',
    default: 2 * 1024 ** 3,
    summary: 'How much shuffle output is kept between actions, for later ones to reuse.',
  },
  'howdah.worker.heap': {
    type: 'size',
    summary:
      'The heap past which a worker is ended. The default is 1.5 times its share of `memory`, and at least `1g`.',
  },
  'spark.default.parallelism': {
    type: 'number',
    default: 0,
    summary: 'The default number of partitions. With 0, it is the number of threads or cores.',
  },
  'spark.task.maxFailures': { type: 'number', default: 4, summary: 'The attempts at a task before its job fails.' },
} as const satisfies SettingDeclarations;
