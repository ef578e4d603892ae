import { STATUS_CODES } from 'node:http'
import { branchesOf, conjuncts, dereference, type Field, facets, fieldsOf, isDemanded } from '../schema/inspect.js'
import { isJsonSchema } from '../schema/library.js'
import { isRecord, type Lookup, mapValues, type Schema, sameJson, without } from '../schema/schema.js'
import type { Stowage } from './stow.js'

/** A route's schema as Fastify takes it: its parts, beside `summary`, `tags` and the like. */
export type RouteSchema = Record<string, unknown>

/**
 * Precedes each parameter's name. `@fastify/swagger` reads a list of parameters as if it were a schema, and would drop
 * or rewrite one called `definitions`, `nullable` or `const`.
 */
export const NAME_GUARD = '='

/** Puts a route's schema in the form in which `@fastify/swagger` sees all that it lays out, and no more. */
export class RouteSchemaWriter {
  readonly #stowage: Stowage
  readonly #lookup: Lookup

  constructor(stowage: Stowage, lookup: Lookup) {
    this.#stowage = stowage
    this.#lookup = lookup
  }

  write(schema: RouteSchema, pathParameters: readonly string[]): RouteSchema {
    const { body, querystring, params, headers, cookies, response } = schema
    const declared = this.#fields(isJsonSchema(params) ? (params as Schema) : {})
    const inPath = pathParameters.map((name): [string, Field] => [
      name,
      declared.get(name) ?? { schema: { type: 'string' }, required: true },
    ])
    const parameters = (part: unknown): Schema | undefined =>
      isJsonSchema(part)
        ? this.#parameters(this.#fields(part as Schema), dereference(part as Schema, this.#lookup))
        : undefined
    return {
      ...schema,
      body: isRecord(body) ? this.#content(body) : undefined,
      querystring: parameters(querystring),
      params: this.#parameters(new Map(inPath), {}),
      headers: parameters(headers),
      cookies: parameters(cookies),
      response: isRecord(response) ? mapValues(response, (each, status) => this.#response(each, status)) : undefined,
      callbacks: undefined,
      security: undefined,
    }
  }

  /** A parameter of one branch of a union is listed too, and is required only if every branch requires it. */
  #fields(schema: Schema): Map<string, Field> {
    const fields = fieldsOf(schema, this.#lookup)
    const branches = conjuncts(schema, this.#lookup)
      .flatMap(branchesOf)
      .map((branch) => fieldsOf(branch, this.#lookup))
    const declarations = facets(schema, this.#lookup).flatMap((node) => Object.entries(node.properties ?? {}))
    for (const [name] of declarations) {
      if (fields.has(name)) continue
      const anyOf = declarations.filter(([other]) => other === name).map(([, field]) => field)
      const [first] = anyOf as [Schema]
      const required = branches.length > 0 && branches.every((branch) => branch.get(name)?.required)
      fields.set(name, { schema: anyOf.every((each) => sameJson(each, first)) ? first : { anyOf }, required })
    }
    return fields
  }

  #parameters(fields: Map<string, Field>, { style, explode, allowReserved }: Schema): Schema {
    const entries = [...fields]
    const properties = entries.map(([name, { schema }]) => [
      NAME_GUARD + name,
      this.#media(schema, 'description', 'x-consume'),
    ])
    // Fastify fills in a default before it looks for what is required.
    const required = entries.filter(([, field]) => isDemanded(field, this.#lookup))
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      required: required.map(([name]) => NAME_GUARD + name),
      style,
      explode,
      allowReserved,
    }
  }

  #response(declared: unknown, status: string): Schema {
    const schema: Schema = isRecord(declared) ? declared : {}
    const named = dereference(schema, this.#lookup)
    const headers = isRecord(named.headers) && {
      headers: mapValues(named.headers, (header) => this.#show(header as Schema, 'description')),
    }
    const description = named['x-response-description'] ?? named.description ?? STATUS_CODES[status]
    const empty = named.type === 'null' || status === '204' || status === '304'
    return {
      ...(empty ? { type: 'null' } : this.#content(without(schema, 'headers', 'x-response-description'))),
      ...headers,
      'x-response-description': description,
    }
  }

  /** One schema, or one for each media type. */
  #content(schema: Schema): Schema {
    const { content } = schema
    if (!isRecord(content) || Object.keys(content).length === 0) return this.#media(schema, 'description')
    return {
      content: mapValues(content, (media) => ({
        ...this.#stowage.stow(without(media as Schema, 'schema')),
        schema: this.#stowage.stow(
          without(((media as Schema).schema ?? {}) as Schema, 'headers', 'x-response-description'),
        ),
      })),
    }
  }

  /** Examples are lifted out of the schema to the parameter or media type, where viewers offer them. */
  #media(schema: Schema, ...shown: string[]): Schema {
    const { examples, 'x-examples': titled } = schema
    const listed = Array.isArray(examples)
    return {
      ...this.#show(without(schema, 'x-examples', ...(listed ? ['examples'] : [])), ...shown),
      ...(listed && !titled && { examples: examples.map((example) => this.#stowage.stow(example)) }),
      ...(isRecord(titled) && { 'x-examples': this.#stowage.stow(titled) }),
    }
  }

  #show(schema: Schema, ...keywords: string[]): Schema {
    const shown = keywords.filter((keyword) => keyword in schema).map((keyword) => [keyword, schema[keyword]])
    return { ...this.#stowage.stow(without(schema, ...keywords)), ...Object.fromEntries(shown) }
  }
}
