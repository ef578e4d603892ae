import type { FastifyInstance } from 'fastify'
import { cached } from '../cached.js'
import { REQUEST_PARTS } from '../history/routes/route.js'
import type { Fields, RequestPart } from '../versions/instruction.js'
import { hasRequestKeys } from '../versions/messages.js'
import type { CompilerName, Compilers, Serializer, Validator } from './plans/compilers.js'
import { acceptingVerdicts, placeholderValidator } from './request/verdict.js'
import { switchable } from './response/serializer.js'
import type { Endpoint } from './routing/endpoint.js'
import { addHiddenRoute } from './routing/hidden-route.js'
import type { RegisteredRoute } from './routing/registered-route.js'

/** Fastify asks about no part or status that has no schema, so one that only older versions have gets this. */
const PLACEHOLDER: object = Object.freeze({})

/** What makes Fastify build one of a scope's compilers, and gives it nothing to compile. */
const NEEDS: Record<CompilerName, Fields> = {
  validatorCompiler: { body: { content: {} } },
  serializerCompiler: { response: {} },
}

/**
 * Stands between Fastify and the compilers of the routes that a change may reach. Head's schemas go to the app's
 * compilers as ever; what comes back can then give way to an older version.
 */
export class RouteCompilers {
  readonly #built = new Map<FastifyInstance, Set<CompilerName>>()
  /** The routes whose serializers Fastify has yet to ask for. */
  readonly #unasked = new Set<RegisteredRoute>()
  readonly #restore: (() => void)[] = []
  /** From then on it is a handler that asks, as by `request.compileValidationSchema`, and about a schema of its own. */
  #finished = false

  /** `older` are the parts that some version validates, for any of the route's methods. */
  addValidators(endpoints: readonly Endpoint[], older: readonly RequestPart[]): void {
    const [{ route, handler }] = endpoints as [Endpoint]
    const { options } = route
    const schema = (options.schema ?? {}) as Fields
    const declares = (part: RequestPart): boolean =>
      (part === 'querystring' ? (schema.querystring ?? schema.query) : schema[part]) !== undefined
    if (older.length === 0 && !REQUEST_PARTS.some(declares) && !route.original) return
    this.#ensureBuilt(route, 'validatorCompiler')
    for (const part of older.filter((each) => !declares(each))) {
      this.#untilReady(schema, part, PLACEHOLDER)
      route.hasPlaceholders = true
    }
    const compilers = handler.compilers as Compilers
    options.validatorCompiler = (definition) => {
      if (this.#finished) return compilers.head('validatorCompiler', undefined, { ...definition }) as never
      const part = definition.httpPart as RequestPart
      if (definition.schema === PLACEHOLDER) return placeholderValidator(part) as never
      const declared = handler.migration().route.shapes.at(0).request[part]?.schemas[definition.contentType ?? '']
      const head = compilers.head('validatorCompiler', declared, { ...definition }) as Validator
      const isChecked = isChanged(endpoints) || hasRequestKeys(options.schema)
      return (isChecked && typeof head === 'function' ? acceptingVerdicts(head) : head) as never
    }
  }

  /** With `older`, some version has a status or a response that head lacks. */
  addSerializers(endpoints: readonly Endpoint[], older: boolean): void {
    const [{ route, handler }] = endpoints as [Endpoint]
    const { options } = route
    const schema = (options.schema ?? {}) as { response?: Fields }
    const statuses = Object.keys(schema.response ?? {}).map((status) => status.toLowerCase())
    if (!older && statuses.length === 0) return
    this.#ensureBuilt(route, 'serializerCompiler')
    if (older && !statuses.includes('2xx') && !statuses.includes('default')) {
      this.#untilReady(schema, 'response', { ...schema.response, '2xx': PLACEHOLDER })
    }
    const compilers = handler.compilers as Compilers
    this.#unasked.add(route)
    options.serializerCompiler = (definition) => {
      if (this.#finished) return compilers.head('serializerCompiler', undefined, { ...definition }) as Serializer
      this.#unasked.delete(route)
      if (definition.schema === PLACEHOLDER) return switchable(JSON.stringify)
      const { response } = handler.migration().route.shapes.at(0)
      const declared = response[definition.httpStatus ?? '']?.schemas[definition.contentType ?? '']
      const head = compilers.head('serializerCompiler', declared, { ...definition }) as Serializer
      return isChanged(endpoints) && typeof head === 'function' ? switchable(head) : head
    }
  }

  /** Once Fastify has compiled every route: takes the placeholders away, and tells where it did not ask the plugin. */
  finish(): string[] {
    this.#finished = true
    for (const restore of this.#restore.splice(0)) restore()
    return [...this.#unasked].map(
      ({ options, url }) =>
        `Another plugin replaced the serializerCompiler of ${options.method} ${url} after its onRoute hooks, so old clients would get head's responses. Set it in an onRoute hook.`,
    )
  }

  #untilReady(schema: Fields, key: string, value: unknown): void {
    const before = schema[key]
    schema[key] = value
    this.#restore.push(() =>
      before === undefined ? Reflect.deleteProperty(schema, key) : Reflect.set(schema, key, before),
    )
  }

  /** Fastify builds a scope's compiler only for a route that names none. A hidden route asks for it, ahead of this one. */
  #ensureBuilt(route: RegisteredRoute, name: CompilerName): void {
    const built = cached(this.#built, route.scope, () => new Set())
    if (route.options[name] || built.has(name)) return
    built.add(name)
    addHiddenRoute(route.scope, { schema: NEEDS[name] }, { ...route.options, url: route.routePath })
  }
}

/** Fastify compiles a route once for all of its methods, and a change may reach any of them. */
function isChanged(endpoints: readonly Endpoint[]): boolean {
  return endpoints.some(({ handler }) => handler.migration().changes.length > 0)
}
