import { scratch } from '../../../support/scratch.js';
import { commitModel } from './model.js';
import { registerReleasedStore } from './released-store.js';
import { restoreOnDisk, storedJournals } from './stored-journals.js';

storedJournals('rename', restoreOnDisk);

commitModel('a local disk', () => ({ uri: scratch(), conf: {} }), { rounds: 2 });

registerReleasedStore('released', 'file');
commitModel('a plug-in store', () => ({ uri: `released://${scratch()}`, conf: {} }));
