import type { FastifyInstance, RouteOptions } from 'fastify'
import { cached } from '../../cached.js'
import type { RouteSchema } from '../../history/routes/route.js'
import { Unfit } from '../../migration/failure.js'
import type { Migrations } from '../../migration/migrations.js'
import { selfContained } from '../../schema/emit.js'
import { LENIENT_NULL, withPlainNulls } from '../../schema/nullable.js'
import { withoutSampleIds } from '../../schema/sample-ids.js'
import { type Schema, sameJson, without } from '../../schema/schema.js'
import { needsItsLibrary } from '../../schema/standard/standard.js'
import { withTypeBoxKinds } from '../../schema/typebox.js'
import { nodesOf } from '../../schema/walk.js'
import { isSelfSufficient } from '../../schema/written.js'
import type { Fields, RequestPart } from '../../versions/instruction.js'
import { type Compile, compileOnce } from './compile-once.js'
import { withLowerCaseNames } from './header-names.js'

export interface Validator {
  (data: unknown, parent?: unknown): unknown
  errors?: unknown
  /** Only Ajv's validators have it. */
  schemaEnv?: unknown
}

export type Serializer = (data: unknown) => string

const COMPILERS = ['validatorCompiler', 'serializerCompiler'] as const

export type CompilerName = (typeof COMPILERS)[number]

/** The compilers of routes that are written in Zod or the like, which may take no JSON Schema. */
const ofLibraries = new WeakSet<Compile>()

/** Compiles one route's schemas, for any version, with the compilers that Fastify would use for it. */
export class Compilers {
  /** The compilers that the route itself names. */
  readonly own: Pick<RouteOptions, CompilerName>
  readonly #scope: FastifyInstance
  readonly #route: { method: RouteOptions['method']; url: string }
  readonly #migrations: () => Migrations
  /** Before start-up, a scope has a compiler only if the app set one. */
  readonly #custom: Record<CompilerName, boolean>
  readonly #compiled = new Map<RouteSchema, Map<number, unknown>>()

  constructor(scope: FastifyInstance, options: RouteOptions, url: string, migrations: () => Migrations) {
    const { validatorCompiler, serializerCompiler, method } = options
    this.own = { validatorCompiler, serializerCompiler }
    this.#scope = scope
    this.#route = { method, url }
    this.#migrations = migrations
    this.#custom = {
      validatorCompiler: (validatorCompiler ?? scope.validatorCompiler) !== undefined,
      serializerCompiler: (serializerCompiler ?? scope.serializerCompiler) !== undefined,
    }
    const { response, ...parts } = (options.schema ?? {}) as Fields
    if (![...Object.values(parts), ...Object.values(response ?? {})].some(needsItsLibrary)) return
    for (const name of COMPILERS) if (this.#custom[name]) ofLibraries.add(this.#compiler(name))
  }

  /** Whether the app set a compiler of its own, which need not read schemas as Fastify's does. */
  isCustom(name: CompilerName): boolean {
    return this.#custom[name]
  }

  /** Whether the app's compiler can be given a JSON Schema in the place of `head`. */
  takesJsonSchema(name: CompilerName, head: RouteSchema | undefined): boolean {
    return head ? !needsItsLibrary(head.raw) : !ofLibraries.has(this.#compiler(name))
  }

  /** The compilers that the app set. */
  customOnes(): unknown[] {
    return COMPILERS.map((name) => (this.#custom[name] ? this.#compiler(name) : undefined))
  }

  /** Compiles what Fastify asks for at start-up: head's schema, as it was written. */
  head(name: CompilerName, schema: RouteSchema | undefined, definition: Fields): unknown {
    if (!schema) return this.#compiler(name)(definition)
    const stages = this.#stagesOf(schema)
    const named = !needsItsLibrary(schema.raw) && !isSelfSufficient(schema.raw)
    // Named schemas recur in many routes and take long to compile, so each is compiled once.
    if (named && stages.has(0)) return stages.get(0)
    const shared = without(definition, 'method', 'url')
    let compiled = named ? this.#compileNamed(name, schema, shared) : this.#compiler(name)(definition)
    if (definition.httpPart === 'headers' && this.#missesHeaders(schema, compiled)) {
      compiled = this.#compileAsRead(name, schema, 0, shared)
    }
    if (!stages.has(0)) stages.set(0, compiled)
    return compiled
  }

  validator(schema: RouteSchema, stage: number, httpPart: RequestPart, contentType: string): Validator {
    return this.#at('validatorCompiler', schema, stage, { httpPart, ...(contentType && { contentType }) }) as Validator
  }

  serializer(schema: RouteSchema, stage: number, httpStatus: string, contentType: string): Serializer {
    const definition = { httpStatus, ...(contentType && { contentType }) }
    return this.#at('serializerCompiler', schema, stage, definition) as Serializer
  }

  /** The validator for a self-contained schema that no version has as it stands. */
  validatorFor(schema: Schema, httpPart: RequestPart): Validator {
    return this.#compileDerived('validatorCompiler', { httpPart }, schema) as Validator
  }

  /** A schema at a stage, in the form in which its compiler gets it. */
  written(name: CompilerName, { key }: RouteSchema, stage: number, httpPart: unknown): Schema {
    const view = this.#migrations().view(stage)
    const node = view.lookup(key as string) as Schema
    const whole = withoutSampleIds(selfContained(node, view, !this.#custom[name] && httpPart !== 'headers'))
    return this.#custom[name] ? whole : withPlainNulls(httpPart === 'headers' ? withLowerCaseNames(whole) : whole)
  }

  #compiler(name: CompilerName): Compile {
    return (this.own[name] ?? this.#scope[name]) as unknown as Compile
  }

  #stagesOf(schema: RouteSchema): Map<number, unknown> {
    return cached(this.#compiled, schema, () => new Map())
  }

  #at(name: CompilerName, schema: RouteSchema, stage: number, definition: Fields): unknown {
    return cached(this.#stagesOf(schema), stage, () => {
      if (stage === 0 || schema.key === undefined) {
        return this.head(name, schema, { ...definition, ...this.#route, schema: schema.raw })
      }
      try {
        return this.#compileAsRead(name, schema, stage, definition)
      } catch (cause) {
        const { history } = this.#migrations()
        const suspects = history.between(history.changesReaching([schema.key]), 0, stage)
        throw new Unfit(`its schema does not compile (${(cause as Error).message})`, suspects, cause)
      }
    })
  }

  /** The plugin accepts some schemas that Fastify's compilers refuse, such as one that repeats an `$id`. */
  #compileNamed(name: CompilerName, schema: RouteSchema, definition: Fields): unknown {
    const asWritten = (): unknown => this.#compile(name, definition)
    const asRead = (): unknown => this.#compileAsRead(name, schema, 0, definition)
    const [first, second] = this.#hasLenientNull(name, schema) ? [asRead, asWritten] : [asWritten, asRead]
    try {
      return first()
    } catch {
      return second()
    }
  }

  #compileAsRead(name: CompilerName, schema: RouteSchema, stage: number, definition: Fields): unknown {
    return this.#compileDerived(name, definition, this.written(name, schema, stage, definition.httpPart))
  }

  #compileDerived(name: CompilerName, definition: Fields, schema: Schema): unknown {
    return this.#compile(name, { ...definition, schema: this.#custom[name] ? withTypeBoxKinds(schema) : schema })
  }

  #compile(name: CompilerName, definition: Fields): unknown {
    const compile = this.#compiler(name)
    return this.#custom[name]
      ? compile({ ...definition, ...this.#route })
      : compileOnce(compile, definition, this.#route)
  }

  /** Whether Fastify's compiler would take the schema, and then refuse a null that it allows. */
  #hasLenientNull(name: CompilerName, { key }: RouteSchema): boolean {
    const { lookup } = this.#migrations().view(0)
    return !this.#custom[name] && nodesOf(lookup(key as string) as Schema, lookup).some((node) => LENIENT_NULL in node)
  }

  /** Whether a validator of Fastify's looks for header names that have capitals, and so never finds them. */
  #missesHeaders({ key }: RouteSchema, compiled: unknown): boolean {
    if (key === undefined || this.#custom.validatorCompiler || !(compiled as Validator | undefined)?.schemaEnv)
      return false
    const view = this.#migrations().view(0)
    const whole = selfContained(view.lookup(key) as Schema, view)
    return !sameJson(whole, withLowerCaseNames(whole))
  }
}
