import { mutantsOf } from '../mutations/mutants.js'
import { checkFinding, verifyComplaint, writeLock } from './guards.js'
import { findDifference, recordAnswers } from './oracle.js'
import { serve } from './serve.js'

/** What is known of a right history: its `answers`, its `mutants`, and its locks as each release found them. */
export async function study(history) {
  const served = await serve(history)
  const values = Object.keys(history.versions)
  const locksBefore = {}
  for (const [index, version] of values.slice(0, -1).entries()) {
    locksBefore[version] = await writeLock(history, values.slice(0, index + 1))
  }
  const answers = await recordAnswers(history, served)
  const mutants = mutantsOf(history, await schemaReader(served, values))
  await served.app.close()
  return { answers, mutants, locksBefore, lock: await writeLock(history) }
}

/** Gives an instruction's target as it is in a version. */
async function schemaReader({ app, versions }, values) {
  const documents = {}
  for (const version of values) documents[version] = await app.apiVersions.openapi(version)
  return ({ schemas, endpoint }, version) => {
    if (schemas) return versions.schemaAt(schemas[0].$id, version)
    const { parameters } = documents[version].paths[endpoint.path][endpoint.methods[0].toLowerCase()]
    return {
      properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
      required: parameters.filter(({ required }) => required).map(({ name }) => name),
    }
  }
}

/**
 * Nothing for a mutant that changes no answer. Otherwise the first guard to catch it, if any, when the mistake is in a
 * `new` change and when it is an edit to a `released` one.
 */
export async function tryMutant({ history, version }, { answers, lock, locksBefore }) {
  const served = await serve(history).catch((error) => ({ error }))
  if (served.error) return { new: 'start-up', released: 'start-up', message: served.error.message }
  try {
    const difference = await findDifference(answers, served)
    if (!difference) return undefined
    const complaint = await verifyComplaint(served.app)
    if (complaint) return { new: 'verify', released: 'verify', difference, ...complaint }
    const whenNew = await checkFinding(served.app, locksBefore[version])
    return { new: whenNew, released: await checkFinding((await serve(history)).app, lock), difference }
  } finally {
    await served.app.close()
  }
}
