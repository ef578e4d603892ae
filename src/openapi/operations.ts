import { isUnlisted } from '../changelog/audience.js'
import { comparablePath } from '../history/routes/paths.js'
import type { VersionedApi } from '../plugin/api.js'
import { isRecord, mapValues } from '../schema/schema.js'
import type { Retirement } from '../versions/retirement.js'
import type { Version } from '../versions/version.js'
import type { Describer } from './describer.js'
import type { Operation } from './lay-out.js'
import type { DescribeOptions, OpenApiOptions } from './options.js'
import type { RouteSchema } from './route-schema.js'
import { withSideSchemas } from './side-schemas.js'

const OPTIONAL_PARAMETER = /(\/:[^/]+)\?\/?$/

/** The operations that answer in a version, and what their paths begin with when the version is part of them. */
export function routesAt(
  api: VersionedApi,
  { openapi = {}, publish }: DescribeOptions,
  version: Version,
  describer: Describer,
): { operations: Operation[]; prefix: string | undefined } {
  const stage = api.timeline.stageOf(version.value)
  const bases = basePaths(openapi)
  const routes = api.routes().filter(({ migration: { route } }) => route.livesAt(stage) && !route.gone)
  const versioned = routes.map(({ migration, lead, options, retirement }): Operation => {
    const { method, path } = migration.route.addresses.at(stage)
    return {
      method,
      path: withVersion(lead, api, version) + path,
      schema: withRetirement(describer.route(migration), retirement),
      links: options?.links,
      takesVersion: lead === '',
    }
  })
  const unversioned = (publish?.unversioned ? api.unversioned() : []).flatMap(({ method, url, schema = {}, links }) =>
    [method].flat().map((each): Operation => ({ method: each, path: url, schema: describer.other(schema), links })),
  )
  const operations = [...versioned, ...unversioned]
    .filter(({ schema }) => !isUnlisted(schema))
    .map((operation) => ({ ...operation, schema: withSideSchemas(operation.schema, describer) }))
    .flatMap(spellOut)
    .map((operation) => ({ ...operation, path: below(bases, operation.path) || '/' }))
  const lead = routes.find((route) => route.lead !== '')?.lead
  const prefix = lead && below(bases, withVersion(lead, api, version)).replace(/:(\w+)/g, '{$1}')
  return { operations: withLiveLinks(withDistinctIds(operations)), prefix }
}

/** The webhooks that a version has. A name takes the place of a path. */
export function webhooksAt(
  { timeline }: VersionedApi,
  { webhooks = {} }: DescribeOptions,
  version: Version,
  describer: Describer,
): Operation[] {
  const ageOf = (name = version.value): number => timeline.versions.indexOf(timeline.names.get(name) as Version)
  return Object.entries(webhooks).flatMap(([name, { method = 'POST', since, until, ...schema }]) => {
    if (ageOf() > ageOf(since) || ageOf() < ageOf(until) || isUnlisted(schema)) return []
    const response = { '2xx': { type: 'null', description: 'The subscriber has received it.' } }
    // The API's own security schemes are for calling it, not for being called by it.
    const described = describer.other({ response, security: [], ...schema })
    return { method, path: name, isWebhook: true, schema: withSideSchemas(described, describer) }
  })
}

function withVersion(lead: string, { negotiation: { sources } }: VersionedApi, version: Version): string {
  const isVersion = (name: string): boolean => sources.some((source) => source.kind === 'path' && source.name === name)
  return comparablePath(lead).replace(/:(\w+)\??/g, (text, name: string) => (isVersion(name) ? version.value : text))
}

function withRetirement(schema: RouteSchema, { deprecated, sunset, link }: Retirement): RouteSchema {
  if (deprecated === undefined && sunset === undefined) return schema
  const externalDocs = schema.externalDocs ?? (link && { description: 'How to upgrade', url: link })
  return { ...schema, deprecated: true, externalDocs, 'x-deprecated': deprecated, 'x-sunset': sunset }
}

/** OpenAPI has no optional path parameter, so such a route is two operations. */
function spellOut(operation: Operation): Operation[] {
  if (!OPTIONAL_PARAMETER.test(operation.path)) return [operation]
  return ['$1', ''].map((last) => ({ ...operation, path: operation.path.replace(OPTIONAL_PARAMETER, last) }))
}

/** One route can be several operations, and generators name a function after each id. */
function withDistinctIds(operations: readonly Operation[]): Operation[] {
  const declared = new Set(operations.map(({ schema }) => schema.operationId))
  const taken = new Set<unknown>()
  return operations.map((operation) => {
    const wanted = operation.schema.operationId
    if (wanted === undefined) return operation
    let operationId = wanted
    for (let number = 2; taken.has(operationId) || (operationId !== wanted && declared.has(operationId)); number++) {
      operationId = `${wanted}_${number}`
    }
    taken.add(operationId)
    return { ...operation, schema: { ...operation.schema, operationId } }
  })
}

/** A link to an operation that this version lacks would lead nowhere. */
function withLiveLinks(operations: readonly Operation[]): Operation[] {
  const ids = new Set(operations.map(({ schema }) => schema.operationId))
  const isLive = ([, link]: [string, unknown]): boolean =>
    !isRecord(link) || !link.operationId || ids.has(link.operationId)
  return operations.map(({ links = {}, ...operation }) => ({
    ...operation,
    links: mapValues(links, (named) => Object.fromEntries(Object.entries(named as object).filter(isLive))),
  }))
}

/** Clients put a server's URL before each path, so the part that it holds already must not repeat. */
function basePaths({ servers = [] }: OpenApiOptions): string[] {
  return servers.map(({ url, variables }) => {
    const filled = url.replace(/\{([^{}]+)\}/g, (text, name: string) => variables?.[name]?.default ?? text)
    return filled.replace(/^(?:[^/]*:)?\/\/[^/]*/, '').replace(/\/$/, '')
  })
}

function below(bases: readonly string[], path: string): string {
  return path.slice(bases.find((base) => `${path}/`.startsWith(`${base}/`))?.length)
}
