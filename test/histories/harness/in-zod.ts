import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { seeded } from '../model/random.js'
import { inZod } from '../model/zod.js'
import { againstModel, compareWithModel } from './against-model.js'

/** Head, the targets of instructions and the schemas in them are all Zod's, and so are the route's compilers. */
function zodLanguage(history, schemas) {
  const { named, write: older } = inZod(schemas, seeded(history.seed, 4))
  function argumentsOf(method, [first, ...rest]) {
    if (method === 'had' && first.schema) return [{ ...first, schema: older(first.schema) }, ...rest]
    if (method !== 'existedAs') return undefined
    const { optional, ...options } = rest[0] ?? {}
    if ('default' in first) return [older(first), { ...options, optional: optional ?? false }]
    return [optional ? older(first).optional() : older(first), options]
  }
  return {
    schemas: Object.values(named),
    target: (name) => named[name] ?? name,
    argumentsOf: (method, values) => argumentsOf(method, values) ?? values,
    prepare: (app) => app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler),
    reference: (name) => named[name],
  }
}

export const inZodAgainstModel = { ...againstModel, compare: (history) => compareWithModel(history, zodLanguage) }
