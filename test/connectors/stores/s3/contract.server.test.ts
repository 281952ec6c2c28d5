import { Conf, openStore } from 'howdah/connectors';
import { describe } from 'vitest';
import { lacks } from '../../../services/index.js';
import { useS3 } from '../../../support/s3.js';
import { commitBehaviour } from '../../datasets/commit/behaviour.js';
import { crashSafety } from '../../datasets/commit/crashes.js';
import { storeConformance } from '../conformance.js';

describe.skipIf(lacks('s3'))('a real S3 server', () => {
  const s3 = useS3();
  storeConformance('S3', () => openStore(s3.uri, new Conf({ ...s3.conf, 'fs.s3a.paging.maximum': 25 })));
  commitBehaviour('S3', () => s3);
  crashSafety('S3', () => s3);
});
