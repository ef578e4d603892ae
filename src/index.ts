export * from './core.js'
export type { ApiVersionsOptions, RouteVersionOptions, VersionedRequestEvent } from './plugin/options.js'
export { apiVersions, apiVersions as default } from './plugin/plugin.js'
export { fromAccept, fromHeader, fromPath, fromQuery, type VersionSource } from './plugin/sources.js'
