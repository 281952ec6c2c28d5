import { restoreOnDisk, storedJournals } from './stored-journals.js';

storedJournals('rename', restoreOnDisk);
