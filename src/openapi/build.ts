import type { VersionedApi } from '../plugin/api.js'
import { toSchema31 } from '../schema/dialects/to-3-1.js'
import { toJsonSchema } from '../schema/emit.js'
import { isRecord, without } from '../schema/schema.js'
import type { Version } from '../versions/version.js'
import { Describer } from './describer.js'
import { mapDocument, type OpenApiDocument } from './document.js'
import { layOut } from './lay-out.js'
import { routesAt, webhooksAt } from './operations.js'
import type { DescribeOptions } from './options.js'
import { operationsOf } from './path-item.js'
import { withUsedSchemas } from './references.js'
import { checkSecurity, withoutCredentials } from './security.js'
import { versionMarker } from './version-parameter.js'

type Paths = OpenApiDocument['paths']

/** One version's document in OpenAPI 3.1. No clock takes part, so the same app always gives the same bytes. */
export async function buildDocument(
  api: VersionedApi,
  options: DescribeOptions,
  value: string,
): Promise<OpenApiDocument> {
  const version = api.timeline.names.get(value) as Version
  const { openapi = {} } = options
  const { info, tags = [], components, ...rest } = without(openapi, 'openapi')
  const describer = new Describer(api.migrations(), api.timeline.stageOf(value))
  const { operations, prefix } = routesAt(api, options, version, describer)
  const hooks = webhooksAt(api, options, version, describer)
  const schemas = describer.schemas()
  checkSecurity([...operations, ...hooks], openapi)

  const nameVersion = versionMarker(api, value)
  const paths = await layOut(operations, schemas, (written, { takesVersion }) =>
    withoutCredentials(takesVersion ? nameVersion(written) : written, openapi),
  )
  const webhooks = hooks.length === 0 ? undefined : await layOut(hooks, schemas, (written) => written)
  const used = tagsOf(paths, webhooks ?? {})
  const declared = new Map(tags.filter(({ name }) => used.has(name)).map((tag) => [tag.name, tag]))
  const document = toJsonSchema({
    openapi: '3.1.0',
    info: { title: 'API', ...info, version: value, 'x-deprecated': version.deprecated, 'x-sunset': version.sunset },
    ...rest,
    'x-tagGroups': groupsInUse(rest['x-tagGroups'], used),
    'x-api-version-prefix': prefix,
    // Viewers differ in where they put a tag that is not listed: ReDoc would open with the webhooks.
    tags: [...new Set([...declared.keys(), ...used])].map((name) => declared.get(name) ?? { name }),
    paths,
    webhooks,
    components: { ...components, schemas: { ...components?.schemas, ...schemas } },
  }) as OpenApiDocument
  return withUsedSchemas(mapDocument(document, { schema: toSchema31 }), Object.keys(components?.schemas ?? {}))
}

function tagsOf(...groups: readonly Paths[]): Set<string> {
  const operations = groups.flatMap((paths) => Object.values(paths)).flatMap(operationsOf)
  return new Set(operations.flatMap(([, operation]) => (operation.tags ?? []) as string[]))
}

/** ReDoc's groups name tags too, and would give away those of other versions. */
function groupsInUse(groups: unknown, used: ReadonlySet<unknown>): unknown {
  if (!Array.isArray(groups)) return groups
  return groups
    .filter(isRecord)
    .map((group) => ({ ...group, tags: [group.tags].flat().filter((tag) => used.has(tag)) }))
    .filter((group) => group.tags.length > 0)
}
