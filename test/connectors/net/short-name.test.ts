import { expect, test } from 'vitest';
import { Conf } from '../../../connectors/base/conf/conf.js';
import { shortNameOf } from '../../../connectors/net/auth/short-name.js';

const rulesOf = (text) => new Conf({ 'hadoop.security.auth_to_local': text });
const conf = rulesOf(String.raw`
  DEFAULT
  RULE:[2:$1@$0](nn@CORP.TEST)s/.*/hdfs/
  RULE:[1:$1@$0](.*@\QAD.TEST\E$)s/@\QAD.TEST\E$///L
  RULE:[2:$1;$2](^.*;admin$)s/;admin$//
  RULE:[1:$1](a.*)s/a/o/g`);

test.each([
  ['etl', 'etl'],
  ['etl@HOME.TEST', 'etl'],
  ['etl/host@HOME.TEST', 'etl'],
  ['nn/host@CORP.TEST', 'hdfs'],
  ['Loader@AD.TEST', 'loader'],
  ['ops/admin@CORP.TEST', 'ops'],
  ['alpha@CORP.TEST', 'olpho'],
])('%s is the user %s', (principal, user) => {
  expect(shortNameOf(principal, conf, 'HOME.TEST')).toBe(user);
});

test('DEFAULT comes last when the default realm is not known', () => {
  expect(['Loader@AD.TEST', 'etl@HOME.TEST'].map((principal) => shortNameOf(principal, conf))).toEqual([
    'loader',
    'etl',
  ]);
});

test('a principal with no rule, and a rule that is malformed, are errors', () => {
  expect(() => shortNameOf('etl@ADxTEST', conf, 'HOME.TEST')).toThrow(/No rule.*etl@ADxTEST/);
  expect(() => shortNameOf('etl@HOME.TEST', rulesOf('DEFAULT RULE:oops'), 'HOME.TEST')).toThrow(/RULE:oops/);
});
