import { Ajv } from 'ajv'
import formats from 'ajv-formats'
import type { RouteOptions } from 'fastify'
import type { VersionBundle } from '../../bundle.js'
import { once } from '../../cached.js'
import { ownSerializer } from '../../plugin/plans/old-serializer.js'
import { expressionOf } from '../../schema/inspect.js'
import { defaultName, Library } from '../../schema/library.js'
import { withPlainNulls } from '../../schema/nullable.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { stringifyJson } from '../../schema/values/json.js'
import { Projector } from '../../schema/values/project.js'
import { isSelfSufficient } from '../../schema/written.js'

export type Compilers = Required<Pick<RouteOptions, 'validatorCompiler' | 'serializerCompiler'>>

/**
 * Compilers that do their work at a route's first request. Fastify's own do it at start-up, which takes minutes for a
 * large API, and its serializer does not finish on large cyclic schemas at all.
 */
export function lazyCompilers(versions: VersionBundle, { checksResponses = false } = {}): Compilers {
  // An older version's schema comes whole. Head's may refer to the bundle's.
  const whole = (schema: object): Schema =>
    (isSelfSufficient(schema) ? schema : versions.schemaAt(schema, 'head')) as Schema
  const ajv = once(() => {
    const code = { regExp: Object.assign((pattern: string) => expressionOf(pattern), { code: 'new RegExp' }) }
    return formats.default(new Ajv({ coerceTypes: 'array', useDefaults: true, strict: false, logger: false, code }))
  })
  return {
    validatorCompiler({ schema }) {
      const compiled = once(() => ajv().compile(withPlainNulls(whole(schema))))
      const validate = (data: unknown): boolean => compiled()(data)
      return Object.defineProperty(validate, 'errors', { get: () => compiled().errors })
    },
    serializerCompiler({ schema }) {
      const serializer = once(() => {
        const library = new Library()
        const node = library.read(whole(schema))
        const lookup: Lookup = (id) => library.get(id)
        if (checksResponses) return ownSerializer(node, { lookup, nameOf: defaultName, finish: (each) => each })
        const project = new Projector(lookup, true, 'written').of(node)
        return (data: unknown) => stringifyJson(project(data))
      })
      return (data) => serializer()(data)
    },
  }
}
