// Which of the driver's environment variables an executor gets.

import type { Conf } from '../../../connectors/base/index.js';
import type { Environment } from '../../task/environment.js';

/** What describes a machine, a login or a container, and would mislead in another. */
const OF_THE_MACHINE = new RegExp(
  `^(${[
    'PATH|HOME|USER(NAME)?|LOGNAME|MAIL|SHELL|SHLVL|HOST(NAME)?|(OLD)?PWD|TE?MP(DIR)?|TERM|DISPLAY|_',
    '(LD|DYLD|XDG|SSH|SSL_CERT|DBUS|MALLOC)_.*|OPENSSL_CONF|(CUDA|NVIDIA)_VISIBLE_DEVICES',
    '(HTTPS?|ALL|NO)_PROXY|(https?|all|no)_proxy',
    'NODE_(OPTIONS|PATH|EXTRA_CA_CERTS|CHANNEL_FD)|(npm|NVM)_.*|HOWDAH_(DRIVER|EXECUTOR|FORMAT_SERVER)',
    'CLASSPATH|(_?JAVA|JDK|JVM)_.*|PYTHON(PATH|HOME)|VIRTUAL_ENV|CONDA_.*',
    '(SPARK|PYSPARK|HADOOP|HBASE|YARN|KUBERNETES|AWS)_.*|HIVE_(HOME|CONF_DIR)|KRB5.*',
    // YARN sets these for each container, and the driver may run in one too.
    'CONTAINER_ID|NM_.*|(LOCAL|LOCAL_USER|LOG)_DIRS|PRELAUNCH_(OUT|ERR)|LOCALIZATION_COUNTERS|APP_SUBMIT_TIME_ENV',
  ].join('|')})$`,
);
/** What an S3 client takes from its environment, other than paths to files. */
const OF_AWS =
  /^AWS_(ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN|(DEFAULT_)?REGION|ENDPOINT_URL.*|EC2_METADATA_DISABLED)$/;

export interface ForwardedEnvironment extends Environment {
  /** What the cluster gives its executors, such as a role's keys, comes before these. */
  defaults: Environment['variables'];
}

/** An executor on this machine inherits these, even those that the program deletes later. */
const inherited = Object.fromEntries(Object.keys(process.env).map((name) => [name, undefined]));

export function forwardedEnvironment({ variables, zone }: Environment, conf: Conf): ForwardedEnvironment {
  const settings = conf.toJSON();
  const entries = Object.entries({ ...inherited, ...variables }).filter(
    ([name]) => !(`spark.executorEnv.${name}` in settings),
  );
  return {
    variables: Object.fromEntries(entries.filter(([name]) => !OF_THE_MACHINE.test(name))),
    defaults: Object.fromEntries(entries.filter(([name]) => OF_AWS.test(name))),
    zone: settings['spark.executorEnv.TZ'] ?? zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone,
  };
}

let executors: Environment['variables'] | undefined;

/** Runs on an executor, and lays the driver's variables over those that the process was started with. */
export function environmentOnExecutor({ variables, defaults, zone }: ForwardedEnvironment): Environment {
  executors ??= { ...process.env };
  return { variables: { ...defaults, ...executors, ...variables }, zone, ownsProcess: true };
}
