import type { FastifyInstance, RouteOptions } from 'fastify'
import { cached } from '../cached.js'
import type { Slot } from '../history/route.js'
import { Unfit } from '../migration/failure.js'
import type { Migrations } from '../migration/migrations.js'
import { selfContained } from '../schema/emit.js'
import { withPlainNulls } from '../schema/nullable.js'
import { isRecord, type Schema } from '../schema/schema.js'
import { withTypeBoxKinds } from '../schema/typebox.js'
import { mapChildren } from '../schema/walk.js'
import type { RequestPart } from '../versions/instruction.js'
import { type Compile, compileOnce } from './compile-once.js'
import type { Serializer, Validator } from './handoff.js'

/**
 * Fastify makes its default compilers only for a route that needs them and names none, and every versioned route
 * names ours. This route needs both and has nothing to compile, so the app's Ajv and serializer options apply.
 */
export function primeCompilers(app: FastifyInstance, url: string): void {
  app.route({
    method: 'POST',
    url,
    schema: { hide: true, body: { content: {} }, response: {} },
    config: { apiVersions: false },
    handler: (_request, reply) => reply.callNotFound(),
  })
}

/** Compiles one route's schemas, for any version, with the app's own compilers. */
export class Compilers {
  readonly #scope: FastifyInstance
  readonly #options: RouteOptions
  readonly #url: string
  readonly #migrations: () => Migrations
  /** Before start-up, a scope has a compiler only if the app set one. */
  readonly #custom: Record<'validatorCompiler' | 'serializerCompiler', unknown>
  readonly #compiled = new Map<Slot, Map<number, unknown>>()

  constructor(scope: FastifyInstance, options: RouteOptions, url: string, migrations: () => Migrations) {
    this.#migrations = migrations
    const { validatorCompiler, serializerCompiler, method } = options
    this.#scope = scope
    this.#options = { validatorCompiler, serializerCompiler, method } as RouteOptions
    this.#url = url
    this.#custom = {
      validatorCompiler: validatorCompiler ?? scope.validatorCompiler,
      serializerCompiler: serializerCompiler ?? scope.serializerCompiler,
    }
  }

  validator(slot: Slot, stage: number, httpPart: RequestPart, contentType: string): Validator {
    const definition = { httpPart, ...(contentType && { contentType }) }
    return this.#compile('validatorCompiler', slot, stage, definition) as Validator
  }

  serializer(slot: Slot, stage: number, httpStatus: string, contentType: string): Serializer {
    const definition = { httpStatus, ...(contentType && { contentType }) }
    return this.#compile('serializerCompiler', slot, stage, definition) as Serializer
  }

  #compile(
    kind: 'validatorCompiler' | 'serializerCompiler',
    slot: Slot,
    stage: number,
    definition: Record<string, unknown>,
  ): unknown {
    return cached(
      cached(this.#compiled, slot, () => new Map()),
      stage,
      () => {
        const compiler = (this.#options[kind] ?? this.#scope[kind]) as unknown as Compile
        const route = { method: this.#options.method, url: this.#url }
        const compile = (schema: unknown): unknown => compiler({ ...definition, ...route, schema })
        if (slot.key === undefined) return compile(slot.raw)
        const custom = this.#custom[kind] !== undefined
        if (custom && stage === 0 && slot.since === 0) {
          try {
            // A compiler of the app's own gets head's schema untouched, with whatever it hides in it.
            return compile(slot.raw)
          } catch {}
        }
        const view = this.#migrations().view(stage)
        const node = view.lookup(slot.key) as Schema
        try {
          if (custom) return compile(withTypeBoxKinds(selfContained(node, view)))
          const schema =
            definition.httpPart === 'headers'
              ? withLowerCaseNames(selfContained(node, view))
              : selfContained(node, view, true)
          return compileOnce(compiler, { ...definition, schema: withPlainNulls(schema) }, route)
        } catch (cause) {
          if (stage === 0) throw cause
          const { history } = this.#migrations()
          const suspects = history.between(history.changesReaching([slot.key]), 0, stage)
          throw new Unfit(`its schema does not compile (${(cause as Error).message})`, suspects, cause)
        }
      },
    )
  }
}

/** Fastify does this for a header schema only when it compiles the schema itself. */
function withLowerCaseNames(schema: Schema, names = false): Schema {
  const lower = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value)
  const node = mapChildren(schema, (child) => withLowerCaseNames(child, names || child === schema.propertyNames))
  for (const keyword of ['properties', 'dependencies', 'dependentRequired', 'dependentSchemas']) {
    const entries = node[keyword]
    if (!isRecord(entries)) continue
    node[keyword] = Object.fromEntries(
      Object.entries(entries).map(([name, entry]) => [lower(name), Array.isArray(entry) ? entry.map(lower) : entry]),
    )
  }
  for (const keyword of names ? ['required', 'enum', 'const'] : ['required']) {
    const value = node[keyword]
    if (value !== undefined) node[keyword] = Array.isArray(value) ? value.map(lower) : lower(value)
  }
  return node
}
