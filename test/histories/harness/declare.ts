import { inspect } from 'node:util'
import { schema, Version, VersionBundle } from 'fastify-api-versions/core'
import { change } from '../../support/app.js'
import { changesOf, readFrom } from '../model/travel.js'

export const versionName = (version) => `${2030 - version}-01-01`

export const oldestOf = ({ steps }) => steps.at(-1).version + 1

export const show = (value) => inspect(value, { depth: null, breakLength: Number.POSITIVE_INFINITY, compact: true })

function fillOptions(fill) {
  if (!fill || fill.form === 'default') return {}
  const always = fill.always && { always: true }
  if (!fill.reads && fill.form === 'constant') return { fill: structuredClone(fill.json), ...always }
  const run = fill.reads ? (object) => readFrom(object, fill.reads) : () => structuredClone(fill.json)
  const path = fill.reads?.map((key) => (key === 0 ? '[0]' : key)).join('?.')
  const text = fill.reads ? `(it) => 'from ' + it.${path}` : `() => (${show(fill.json)})`
  return { fill: Object.assign(run, { [inspect.custom]: () => text }), ...always }
}

/** The calls of an instruction with the arguments that a user would write. */
function callsOf({ calls }) {
  return calls.map(([method, ...written]) => {
    const last = written.at(-1)
    if (!Object.hasOwn(Object(last), 'fill')) return [method, structuredClone(written)]
    const options = { ...(last.optional && { optional: true }), ...fillOptions(last.fill) }
    return [method, [...structuredClone(written.slice(0, -1)), ...(Object.keys(options).length > 0 ? [options] : [])]]
  })
}

/** How schemas are handed to the plugin: as the JSON Schemas that they are. */
export const jsonLanguage = (_history, schemas) => ({
  schemas: structuredClone(schemas),
  target: (name) => name,
  argumentsOf: (_method, values) => values,
  prepare(app) {
    for (const schema of schemas) app.addSchema(structuredClone(schema))
  },
  reference: ($ref) => ({ $ref }),
})

export function bundleOf(history, { schemas, target, argumentsOf }) {
  const build = ({ instruction }) =>
    callsOf(instruction).reduce(
      (builder, [method, values]) => builder[method](...argumentsOf(method, values)),
      schema(...instruction.targets.map(target)),
    )
  const versions = Array.from({ length: oldestOf(history) + 1 }, (_, version) => {
    const own = changesOf(history.steps.filter((step) => step.version === version))
    const changes = own.map((steps) => change(steps.map(build), `Change${steps[0].change}`))
    return new Version(versionName(version), { changes })
  })
  return new VersionBundle({ versions, schemas })
}

/** The changes as lines of something close to source code. */
export function describeChanges({ steps }) {
  return changesOf(steps).flatMap((own) => [
    `Change${own[0].change} (${versionName(own[0].version)}):`,
    ...own.map(({ instruction }) => {
      const calls = callsOf(instruction).map(([method, values]) => `.${method}(${values.map(show).join(', ')})`)
      return `  schema(${instruction.targets.map(show).join(', ')})${calls.join('')}`
    }),
  ])
}
