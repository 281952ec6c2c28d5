import type { SettingDeclarations } from './declaration.js';

export const ICEBERG_SETTINGS = {
  'howdah.iceberg.rest.token': { type: 'string', summary: 'The bearer token for an Iceberg REST catalog.' },
  'howdah.iceberg.rest.warehouse': { type: 'string', summary: 'The warehouse to use, in a catalog that has several.' },
  'howdah.iceberg.rest.ca': {
    type: 'string',
    summary: "A private CA certificate to trust for the catalog's certificate, as PEM text or a file of it.",
  },
  'howdah.iceberg.rest.timeout': { type: 'duration', default: 60_000, summary: 'How long the catalog may be silent.' },
} satisfies SettingDeclarations;
