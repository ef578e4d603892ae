export { type MergeOptions, type MigrateOptions, VersionBundle, type VersionBundleOptions } from './bundle.js'
export type { Changelog, ChangelogChange, ChangelogOptions, ChangelogVersion } from './changelog/changelog.js'
export { type Diff, type DiffSchemasOptions, diff, diffSchemas } from './diff/diff.js'
export { DocumentError } from './diff/source.js'
export { derivedFrom } from './schema/markers/derived-from.js'
export { type FieldOfOptions, fieldOf } from './schema/markers/field-of.js'
export { patchOf } from './schema/markers/patch-of.js'
export { type RouteUrlOptions, routeUrl } from './schema/markers/route-url.js'
export { streamOf } from './schema/markers/stream-of.js'
export type { JsonSchema } from './schema/schema.js'
export { VersionChange, type VersionChangeClass, VersionChangeWithSideEffects } from './versions/change.js'
export {
  type EndpointBuilder,
  endpoint,
  everyEndpoint,
  type RequestDraft,
  type ResponseDraft,
} from './versions/endpoint-builder.js'
export type { Entry } from './versions/entry.js'
export type { FieldBuilder } from './versions/field-builder.js'
export { type ConverterContext, hidden, type Instruction } from './versions/instruction.js'
export { type SchemaBuilder, schema } from './versions/schema-builder.js'
export { Version, type VersionOptions, type VersionStatus } from './versions/version.js'
