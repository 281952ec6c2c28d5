import { test } from 'vitest';
import { lacks } from '../../../services/index.js';
import { rddSuitesOnSpark } from './rdd-suites.js';
import { useSpark } from './support.js';

if (lacks('spark')) test.skip('the RDD suites pass on Spark 4');
else {
  useSpark('4');
  await rddSuitesOnSpark();
}
