// biome-ignore-all lint/suspicious/noTemplateCurlyInString: Hadoop's variables look like templates.
import { userInfo } from 'node:os';
import { Conf, loadConf } from 'howdah/connectors';
import { afterEach, expect, test, vi } from 'vitest';
import { scratch } from '../../../support/scratch.js';

afterEach(() => vi.unstubAllEnvs());

const property = (name, value, rest = '') => `<property><name>${name}</name><value>${value}</value>${rest}</property>`;
const site = (...parts) => `<configuration>\n${parts.join('\n')}\n</configuration>`;

function load(files, settings = {}) {
  vi.stubEnv('HADOOP_CONF_DIR', scratch(typeof files === 'string' ? { 'core-site.xml': files } : files));
  return loadConf(settings).toJSON();
}

test('later files win unless a property is final, and given settings win over all', () => {
  const files = {
    'core-site.xml': site(
      property('a', 1),
      property('b', 1, '<final>true</final>'),
      property('c', 1, '<final>true</final>'),
    ),
    'hdfs-site.xml': site(property('a', 2), property('b', 2)),
    'hbase-site.xml': site(property('d', 3)),
  };
  expect(load(files, { c: 9 })).toEqual({ a: '2', b: '1', c: '9', d: '3' });
  vi.stubEnv('HBASE_CONF_DIR', scratch({ 'hbase-site.xml': site(property('d', 4)) }));
  expect(loadConf().get('d')).toBe('4');
});

test('reads comments, entities, CDATA, attributes and a byte-order mark', () => {
  const xml = `\ufeff<?xml version="1.0"?>\r\n<?xml-stylesheet href="c.xsl"?><!DOCTYPE configuration [<!ENTITY host "nn&#49;">]>${site(
    `<!-- ${property('old', 1)} -->`,
    property('\n  entities ', '&lt;&amp;amp;&#x1F418;&host;'),
    property('cdata', 'a<![CDATA[<b>&amp;<!-- -->]]>c<!-- x -->d'),
    property('empty', ''),
    property('__proto__', 'data'),
    `<property name='short' value="&quot;&host;>"/>`,
  )}`;
  expect(Object.entries(load(xml))).toEqual([
    ['entities', '<&amp;🐘nn1'],
    ['cdata', 'a<b>&amp;<!-- -->cd'],
    ['__proto__', 'data'],
    ['short', '"nn1>'],
  ]);
});

test('decodes a file as it declares', () => {
  const xml = site(property('a', 'é'));
  const latin = Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml}`, 'latin1');
  expect(load({ 'core-site.xml': latin })).toEqual({ a: 'é' });
  expect(load({ 'core-site.xml': Buffer.from(`\ufeff${xml}`, 'utf16le') })).toEqual({ a: 'é' });
});

test('follows includes from the including file, with fallbacks', () => {
  const files = {
    'core-site.xml': `<!DOCTYPE configuration [<!ENTITY more SYSTEM "more.xml">]>${site(
      '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="sub/one.xml"/>',
      `<xi:include href="absent.xml"><xi:fallback>${property('c', 3)}</xi:fallback></xi:include>`,
      '&more;',
    )}`,
    'sub/one.xml': site(property('a', 1), '<xi:include href="two.xml"/>'),
    'sub/two.xml': property('b', 2),
    'more.xml': property('d', 4),
  };
  expect(load(files)).toEqual({ a: '1', b: '2', c: '3', d: '4' });
});

test.each([
  ['hdfs://${host}:${port}', 'hdfs://nn:9000'],
  ['${${pointer}}', 'nn'],
  ['/tmp/${user.name}', `/tmp/${userInfo().username}`],
  ['${env.FULL}/${env.ABSENT-x}/${env.BLANK-y}/${env.BLANK:-z}', '$&/x//z'],
  ['${host}/${unknown}', 'nn/${unknown}'],
  ['a${value}', 'a${value}'],
])('expands %s', (value, expected) => {
  vi.stubEnv('FULL', '$&');
  vi.stubEnv('BLANK', '');
  const xml = site(property('value', value), property('host', 'nn'), property('port', 1), property('pointer', 'host'));
  expect(load(xml, { port: 9000 }).value).toBe(expected);
});

test('the user travels with the settings, which are never expanded', () => {
  vi.stubEnv('HADOOP_USER_NAME', 'etl');
  const sent = load(site(property('a', 1)), { secret: 'x${a}' });
  vi.unstubAllEnvs();
  expect(new Conf(sent).toJSON()).toEqual({ a: '1', secret: 'x${a}', 'hadoop.user.name': 'etl' });
});

const doubling = Array.from({ length: 40 }, (_, i) => `<!ENTITY e${i + 1} "&e${i};&e${i};">`).join('');

test.each([
  [site('<property><name>a</value></property>'), /<\/value> does not close <name>.*core-site.xml, line 2/],
  [site(property('a', 'x&y')), /write & as &amp;/],
  [site(property('a', '&nope;')), /&nope; is not declared/],
  ['<configuration><property>', /<property> is not closed/],
  [site('<!-- open'), /comment is malformed/],
  ['a=b', /text outside the root/],
  [site('<xi:include href="absent.xml"/>'), /absent.xml \(ENOENT\)/],
  [site('<xi:include href="core-site.xml"/>'), /includes itself/],
  [`<!DOCTYPE c [<!ENTITY e0 "${'x'.repeat(999)}">${doubling}]>${site('&e40;')}`, /expands too far/],
])('refuses a broken file by name (%#)', (xml, message) => {
  expect(() => load(xml)).toThrow(
    expect.objectContaining({ name: 'HowdahError', message: expect.stringMatching(message) }),
  );
});

test("spark.hadoop.KEY sets Hadoop's KEY, unless that is given too", () => {
  const conf = loadConf({
    'fs.s3a.endpoint': 'own',
    'spark.hadoop.fs.s3a.endpoint': 'other',
    'spark.hadoop.fs.s3a.acl.default': 'Private',
  });
  expect([conf.get('fs.s3a.endpoint'), conf.get('fs.s3a.acl.default')]).toEqual(['own', 'Private']);
});
