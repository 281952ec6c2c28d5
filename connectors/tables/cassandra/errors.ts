import cassandra from 'cassandra-driver';
import { asSentence, type ErrorCode, HowdahError, messageOf } from '../../base/errors.js';

const { errors } = cassandra;
const { responseErrorCodes: codes } = cassandra.types;

const TRANSIENT = [
  codes.unavailableException,
  codes.overloaded,
  codes.isBootstrapping,
  codes.readTimeout,
  codes.writeTimeout,
];

export function isTransient(error: unknown): boolean {
  if (error instanceof errors.ResponseError) return TRANSIENT.includes(error.code);
  if (error instanceof errors.NoHostAvailableError) return !(rootOf(error) instanceof errors.AuthenticationError);
  return (
    error instanceof errors.OperationTimedOutError || (error as { isSocketError?: boolean }).isSocketError === true
  );
}

/** "No host is available" wraps the reason for each host. */
function rootOf(error: unknown): unknown {
  if (!(error instanceof errors.NoHostAvailableError)) return error;
  const reasons = Object.values(error.innerErrors ?? {});
  return reasons.find((reason) => reason instanceof errors.AuthenticationError) ?? reasons[0] ?? error;
}

export function explain(error: unknown, uri: string): HowdahError {
  if (error instanceof HowdahError) return error;
  const root = rootOf(error);
  const reason = asSentence(messageOf(root));
  const failure = (code: ErrorCode, message: string) => new HowdahError(code, message, { uri });
  if (root instanceof errors.AuthenticationError) {
    const advice = 'Check spark.cassandra.auth.username and spark.cassandra.auth.password.';
    return failure('ACCESS_DENIED', `Cassandra refused the login: ${reason} ${advice}`);
  }
  if (root instanceof errors.ResponseError) {
    if (root.code === codes.unauthorized) return failure('ACCESS_DENIED', `Cassandra denied access: ${reason}`);
    if (root.code === codes.syntaxError || root.code === codes.invalid) {
      return failure('INVALID_ARGUMENT', `Cassandra refused the statement: ${reason}`);
    }
    return failure('IO_FAILED', `Cassandra failed: ${reason} Check the health of the cluster, then run the job again.`);
  }
  if (root instanceof errors.ArgumentError) return failure('INVALID_ARGUMENT', `Cannot use Cassandra: ${reason}`);
  const advice = 'Check the host and the port, and the spark.cassandra.connection.ssl settings.';
  return failure('CONNECTION_FAILED', `Cannot reach Cassandra: ${reason} ${advice}`);
}
