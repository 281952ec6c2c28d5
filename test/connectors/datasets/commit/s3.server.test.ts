import { describe } from 'vitest';
import { lacks } from '../../../services/index.js';
import { useS3 } from '../../../support/s3.js';
import { restoreOnS3, storedJournals } from './stored-journals.js';

describe.skipIf(lacks('s3'))('commits on a real S3 server', () => {
  const s3 = useS3();
  storedJournals('upload', (state) => restoreOnS3(state, s3));
});
