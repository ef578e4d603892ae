import { once } from '../../../../cached.js'
import type { Step } from '../../../../history/steps/steps.js'
import { referTo } from '../../../../schema/inspect.js'
import { isUnnamedCopy } from '../../../../schema/markers/derived.js'
import type { Topic, Way } from '../recording.js'
import { ACCEPTED, effectsOn, type Span, type Subject, summary } from './subject.js'

const WAYS: readonly Way[] = ['up', 'down', 'validate older', 'validate newer']

/** The named schemas that a span has an effect on. */
export function schemaSubjects(span: Span): Subject[] {
  const { shapes, copies } = span.api.migrations().history
  const keys = new Set([
    ...span.records.flatMap(({ entries }) => [...entries.keys()]),
    ...WAYS.flatMap((way) => span.checks(way).map(({ check }) => check.key)),
  ])
  // A marked copy with no name is recorded as a part of what holds it.
  for (const { id, host } of copies.places()) if (keys.has(id) && 'schema' in host) keys.add(host.schema)
  const ids = [...keys].filter((key) => shapes.library.get(key) !== undefined && !isUnnamedCopy(key))
  return ids.flatMap((id) => WAYS.map((way) => subjectOf(span, id, way))).filter(({ effect }) => effect)
}

/** The schema of a recording, whether or not anything happens to it any more. */
export function schemaSubject(span: Span, { schema = '', way }: Topic): Subject | undefined {
  const { shapes } = span.api.migrations().history
  const id = shapes.idAt(schema, span.newerStage) ?? (shapes.library.get(schema) && schema)
  return id === undefined ? undefined : subjectOf(span, id, way)
}

function subjectOf(span: Span, id: string, way: Way): Subject {
  const migrations = span.api.migrations()
  const { shapes } = migrations.history
  const node = referTo(id)
  const from = span.start(way)
  const moveTo = (to: number, last: Step[] = []) =>
    migrations.compiler(from, to).compileAsync([...migrations.between(node, from, to), ...last])
  const convert = once(() => moveTo(way === 'up' ? span.newerStage : span.olderStage))
  // A validator sees the shape that it was written for, which may be head.
  const validators = once(() =>
    span.checks(way).flatMap(({ check }) => {
      const reaches = shapes.reach([id]).has(check.key)
      return reaches ? (moveTo(check.first, migrations.check(node, check)) ?? []) : []
    }),
  )
  const name = shapes.nameAt(id, span.newerStage)
  return {
    topic: { schema: shapes.idAt(name, span.newerStage) === id ? name : id, way },
    caller: span.caller(way),
    ...summary(effectsOn(span, [id], way)),
    source: () => span.schemaOf(node, way),
    async run(given, context) {
      if (way === 'up' || way === 'down') return (convert() ?? ((value) => value))(given, context)
      for (const validate of validators()) await validate(given, context)
      return ACCEPTED
    },
  }
}
