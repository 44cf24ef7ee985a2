export * from './chain.ts';
export { Database, DatabaseFailure, type Session } from './database.ts';
export { readHead, type Cursor, type Head } from './head.ts';
export { LogWriter, Overtaken, SET_ASIDE_SLOTS } from './log-writer.ts';
export { migrate, roleOf, type Migrated, type MigrateOptions } from './migrate.ts';
export { subjectOf } from './subject.ts';
