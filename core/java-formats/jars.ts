import { resolve } from 'node:path';
import { lineageOf, type PlanNode } from '../plan/node.js';
import type { JavaFormatOptions } from './index.js';

export function jarsOf({ jars = [] }: JavaFormatOptions): string[] {
  return [jars].flat().map((jar) => resolve(jar));
}

/** The jars that a plan's readers and savers name, which a cluster's executors must be sent. */
export function jarsOfPlan(root: PlanNode): string[] {
  return lineageOf(root).flatMap(({ operator }) => {
    if (operator.kind !== 'compute') return [];
    const { format, options } = (operator.args ?? {}) as { format?: { className?: string }; options?: object };
    return format?.className && options ? jarsOf(options) : [];
  });
}
