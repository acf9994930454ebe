import { CAMPAIGN_TABLES } from './campaigns';
import { OUTBOX_TABLES } from './outbox';
import { SESSION_TABLES } from './sessions';

/** Entry n takes a database from version n to n + 1. A released entry is never edited: add another. */
export const MIGRATIONS: readonly (readonly string[])[] = [[SESSION_TABLES, OUTBOX_TABLES, CAMPAIGN_TABLES]];
