import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';

const KEY = 'hadoop.security.auth_to_local';
/** `DEFAULT`, or `RULE:[COMPONENTS:FORMAT](CONDITION)s/FROM/TO/g/L`, in which all after the brackets is optional. */
const RULE = /\s*(?:DEFAULT|RULE:\[(\d+):([^\]]*)\](?:\(([^)]*)\))?(?:s\/([^/]*)\/([^/]*)\/(g)?)?)\/?(L)?/gy;

/** The user name that Hadoop's rules give a principal. Without `defaultRealm`, the rule `DEFAULT` is tried last. */
export function shortNameOf(principal: string, conf: Conf, defaultRealm?: string): string {
  const [name, realm = ''] = principal.split('@');
  const components = name.split('/');
  if (!realm && components.length === 1) return name;
  const text = conf.setting(KEY).trim() || 'DEFAULT';
  const rules = [...text.matchAll(RULE)];
  const rest = text.slice(rules.reduce((length, [rule]) => length + rule.length, 0));
  if (rest) throw invalidOption(KEY, 'a list of rules such as RULE:[1:$1@$0](.*@EXAMPLE.COM)s/@.*//', rest.trim());

  let fallback: string | undefined;
  for (const [, count, format, condition, from, to, everywhere, lowerCase] of rules) {
    const cased = (user: string) => (lowerCase ? user.toLowerCase() : user);
    if (count === undefined) {
      if (realm === defaultRealm) return cased(components[0]);
      if (defaultRealm === undefined) fallback = cased(components[0]);
    } else if (Number(count) === components.length) {
      const base = format.replace(/\$(\d+)/g, (_, index) => [realm, ...components][index] ?? '');
      if (condition !== undefined && !pattern(`^(?:${condition})$`).test(base)) continue;
      return cased(from === undefined ? base : base.replace(pattern(from, everywhere), to));
    }
  }
  if (fallback) return fallback;
  const advice = "Use the cluster's own configuration files, or an absolute path.";
  throw new HowdahError('INVALID_ARGUMENT', `No rule of ${KEY} gives ${principal} a user name. ${advice}`);
}

/** Java can quote text between `\Q` and `\E`, as the rules that Cloudera writes do. */
function pattern(java: string, flags?: string): RegExp {
  const source = java.replace(/\\Q(.*?)\\E/g, (_, text: string) => text.replace(/\W/g, '\\$&'));
  try {
    return new RegExp(source, flags);
  } catch {
    throw invalidOption(KEY, 'rules whose patterns JavaScript can follow', java);
  }
}
