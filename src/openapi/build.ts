import { SetupError } from '../errors.js'
import type { VersionedApi } from '../plugin/api.js'
import { Describer } from '../plugin/describe.js'
import type { ApiVersionsOptions } from '../plugin/options.js'
import { toJsonSchema } from '../schema/emit.js'
import { isRecord, own, without } from '../schema/schema.js'
import type { Version } from '../versions/version.js'
import { mapDocument, type OpenApiDocument } from './document.js'
import { layOut, type Operation } from './lay-out.js'
import { routesAt, webhooksAt } from './operations.js'
import type { OpenApiOptions } from './options.js'
import { withUsedSchemas } from './references.js'
import { toSchema31 } from './to-3-1.js'
import { versionMarker } from './version-parameter.js'

type Paths = OpenApiDocument['paths']

/** One version's document in OpenAPI 3.1. No clock takes part, so the same app always gives the same bytes. */
export async function buildDocument(
  api: VersionedApi,
  options: ApiVersionsOptions,
  value: string,
): Promise<OpenApiDocument> {
  const version = api.timeline.names.get(value) as Version
  const { info, tags, components, ...rest } = without(options.openapi ?? {}, 'openapi')
  const describer = new Describer(api.migrations(), api.timeline.stageOf(value))
  const { operations, prefix } = routesAt(api, options, version, describer)
  const hooks = webhooksAt(api, options, version, describer)
  const schemas = describer.schemas()
  checkSecurity([...operations, ...hooks], options.openapi ?? {})

  const common = { security: rest.security, components }
  const paths = await layOut(operations, schemas, common, versionMarker(api, options, value))
  const webhooks = hooks.length === 0 ? undefined : await layOut(hooks, schemas, common)
  const used = tagsOf(paths, webhooks ?? {})
  const document = toJsonSchema({
    openapi: '3.1.0',
    info: { title: 'API', ...info, version: value, 'x-deprecated': version.deprecated, 'x-sunset': version.sunset },
    ...rest,
    'x-tagGroups': groupsInUse(rest['x-tagGroups'], used),
    'x-api-version-prefix': prefix,
    tags: tags?.filter((tag) => used.has(tag.name)),
    paths,
    webhooks,
    components: { ...components, schemas: { ...components?.schemas, ...schemas } },
  }) as OpenApiDocument
  return withUsedSchemas(mapDocument(document, { schema: toSchema31 }), Object.keys(components?.schemas ?? {}))
}

function checkSecurity(operations: readonly Operation[], { security, components }: OpenApiOptions): void {
  const users = operations.map(({ method, path, schema }) => [`${method} ${path}`, schema.security] as const)
  for (const [user, requirements = []] of [['openapi.security', security] as const, ...users]) {
    for (const name of (requirements as object[]).flatMap(Object.keys)) {
      if (own<unknown>(components?.securitySchemes, name) !== undefined) continue
      throw new SetupError(
        `${user} uses the security scheme ${JSON.stringify(name)}. Declare it in openapi.components.securitySchemes.`,
      )
    }
  }
}

function tagsOf(...groups: readonly Paths[]): Set<unknown> {
  const operations = groups.flatMap((paths) => Object.values(paths)).flatMap((item) => Object.values(item))
  return new Set(operations.flatMap((operation) => operation.tags ?? []))
}

/** ReDoc's groups name tags too, and would give away those of other versions. */
function groupsInUse(groups: unknown, used: ReadonlySet<unknown>): unknown {
  if (!Array.isArray(groups)) return groups
  return groups
    .filter(isRecord)
    .map((group) => ({ ...group, tags: [group.tags].flat().filter((tag) => used.has(tag)) }))
    .filter((group) => group.tags.length > 0)
}
