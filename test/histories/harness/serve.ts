import Fastify from 'fastify'
import { apiVersions } from 'fastify-api-versions'
import { at, deepFreeze } from '../../support/app.js'
import { bundleOf, jsonLanguage, versionName } from './declare.js'

// Ajv keeps what it coerced in a branch that it then rejects. Checking each schema against the meta-schema, and tidying
// the generated code, only cost time here.
const AJV = { coerceTypes: false, validateSchema: false, meta: false, code: { optimize: false } }

export const isRefusal = (error) => error?.code === 'API_VERSIONS_MISCONFIGURED'

/** Runs `work` with an app whose one route takes and answers the history's subject. */
export async function withApp(history, schemas, work, languageOf = jsonLanguage) {
  const errors = []
  const stream = { write: (line) => errors.push(JSON.parse(line).err?.message) }
  const app = Fastify({ ajv: { customOptions: AJV }, logger: { level: 'error', stream } })
  const language = languageOf(history, schemas)
  const versions = bundleOf(history, language)
  const body = language.reference(history.subject)
  let received = null
  let answer = null

  /** What the handler gets of `payload`, and what the client reads of `reply`. */
  async function exchange(version, payload, reply) {
    received = null
    answer = deepFreeze(structuredClone(reply))
    errors.length = 0
    const response = await app.inject({ method: 'POST', url: '/', headers: at(versionName(version)), payload })
    const failure = () => `${response.statusCode}: ${errors[0] ?? response.json().message}`
    if (received === null) return { request: failure() }
    return { request: received, response: response.statusCode === 200 ? response.json() : failure() }
  }

  try {
    await app.register(apiVersions, { versions })
    language.prepare(app)
    app.post('/', { schema: { body, response: { 200: body } } }, async (request) => {
      received = structuredClone(request.body)
      return answer
    })
    await app.ready()
    return await work({ app, versions, exchange })
  } finally {
    await app.close()
  }
}
