// Chooses one data center for all of a job's tasks. LOCAL_QUORUM promises nothing across two.

import type { Conf } from '../../base/conf/conf.js';
import { type Address, formatAddress } from '../../net/socket.js';
import { dataCenterOf } from './client.js';
import { clientKey, SharedClient } from './shared-client.js';

export const LOCAL_DC = 'spark.cassandra.connection.localDC';

/** How tasks reach the cluster. The driver settles it. */
export interface Route {
  contacts: Address[];
  dataCenter?: string;
}

/** Kept, so that later jobs agree with the first, and do not wait again for a contact point that is down. */
const surveys = new Map<string, Promise<(string | undefined)[]>>();

/** Takes the data center of the first contact point that answers, in the order in which they are listed. */
export async function chooseRoute(contacts: Address[], conf: Conf, warn: (message: string) => void): Promise<Route> {
  const key = clientKey(contacts, conf);
  const survey = surveys.get(key) ?? surveyOf(contacts, conf);
  surveys.set(key, survey);
  const found = await survey;
  const [dataCenter, ...others] = new Set(found.filter(Boolean));
  if (others.length > 0) {
    warn(
      `The Cassandra contact points are in the data centers ${[dataCenter, ...others].join(' and ')}. All tasks use ` +
        `${dataCenter}, where ${formatAddress(contacts[found.indexOf(dataCenter)])} is. Set ${LOCAL_DC} to choose.`,
    );
  }
  return { dataCenter, contacts: contacts.filter((_, at) => (found[at] ?? dataCenter) === dataCenter) };
}

/** After a failure, the next job chooses afresh. */
export function forgetRoute(contacts: Address[], conf: Conf): void {
  surveys.delete(clientKey(contacts, conf));
}

/** The data center of each contact point that answers. Fails if none does. */
async function surveyOf(contacts: Address[], conf: Conf): Promise<(string | undefined)[]> {
  const answers = contacts.map(async (contact) => {
    const shared = SharedClient.borrow([contact], conf);
    return shared.connected.then(() => dataCenterOf(shared.client)).finally(() => shared.release());
  });
  const found = await Promise.all(answers.map((answer) => answer.catch(() => undefined)));
  if (!found.some(Boolean)) await answers[0];
  return found;
}
