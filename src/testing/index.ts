export {
  VerifyError,
  type VerifyFailure,
  type VerifyNote,
  type VerifyReport,
  type VerifySubject,
  type VerifyWarning,
} from './report.js'
export { type MigrationCase, type TestMigrationOptions, testMigration } from './test-migration.js'
export { type VerifyOptions, verify } from './verify.js'
