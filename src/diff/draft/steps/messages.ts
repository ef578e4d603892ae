import { PARAMETER_PARTS } from '../../../history/messages/styles.js'
import { accepts } from '../../../schema/model/accepts.js'
import { sameJson } from '../../../schema/schema.js'
import type { Styles } from '../../../versions/messages.js'
import type { Finding } from '../../finding.js'
import { asObject } from '../../json.js'
import { structureOf } from '../../operations/content.js'
import type { Operation } from '../../operations/operations.js'
import { styleIn } from '../../operations/parameters.js'
import { call, options, Question, type Step } from '../drafted.js'
import { type Drafting, endpointCall } from '../site.js'

/** Whether a difference is in how a message travels, and not in what it holds. */
export function isAboutMessage({ edit }: Finding): boolean {
  return edit?.type === 'optionalBody' || edit?.type === 'style' || edit?.type === 'mediaType'
}

/** The instructions on how each operation's messages travel. They go below `steps`, and use the names that those restore. */
export function messageSteps(drafting: Drafting, findings: Finding[], steps: Step[]): Step[] {
  return drafting.comparison.operations.flatMap(({ older, newer }) => {
    if (older.outgoing) return []
    const own = findings.filter(({ place }) => place.subject.endpoint?.older === older)
    const above = steps.filter(({ site }) => site?.subject.endpoint?.older === older)
    const step = (type: string, changes: object, ...rest: unknown[]): Step[] =>
      Object.values(changes)[0] === undefined
        ? []
        : [
            {
              calls: [endpointCall(drafting, newer), call('had', changes, ...rest)],
              findings: own.filter(({ edit }) => edit?.type === type),
            },
          ]
    const isOptional = own.some(({ edit }) => edit?.type === 'optionalBody') ? !older.bodyRequired : undefined
    return [
      ...step('style', { styles: olderStyles(older, newer, above) }),
      ...step('mediaType', { mediaTypes: olderTypes(own) }),
      ...step(
        'optionalBody',
        { optionalBody: isOptional },
        ...options({ fill: isOptional ? bodyFill(drafting, newer) : undefined }),
      ),
    ]
  })
}

/** The styles of an older operation that are not those of the newer, once `steps` have renamed its parameters. */
export function olderStyles(older: Operation, newer?: Operation, steps: Step[] = []): Styles | undefined {
  const parts = PARAMETER_PARTS.flatMap((part) => {
    const newerName = (name: string): string =>
      steps.find(
        ({ site, calls }) =>
          site?.subject.part === part &&
          site.anchor.field.length === 1 &&
          asObject(calls.at(-1)?.args?.[0]).name === name,
      )?.site?.anchor.field[0] ?? name
    const differing = [...older.styles[part]].flatMap(([name, { written, matters }]) => {
      const now = newer?.styles[part].get(newerName(name))?.written ?? styleIn(part)
      return matters && !sameJson(written, now) ? [[name, written]] : []
    })
    return differing.length > 0 ? [[part, Object.fromEntries(differing)]] : []
  })
  return parts.length > 0 ? Object.fromEntries(parts) : undefined
}

function olderTypes(findings: Finding[]): object | undefined {
  const types: { body?: unknown; response?: Record<string, unknown> } = {}
  for (const { edit, place } of findings) {
    if (edit?.type !== 'mediaType') continue
    const { endpoint, status } = place.subject
    const content = status ? endpoint?.newer?.responses.get(status.newer)?.content : endpoint?.newer?.body
    const was = content?.size === 1 ? edit.was : { [edit.now]: edit.was }
    if (status) types.response = { ...types.response, [status.newer]: was }
    else types.body = was
  }
  return Object.keys(types).length > 0 ? types : undefined
}

/** An absent body becomes `{}` by itself, where the newer schema allows that. */
function bodyFill({ comparison }: Drafting, { label, body }: Operation): Question | undefined {
  if ([...body.values()].every((schema) => accepts(comparison.newer.source, schema, {}))) return undefined
  return new Question(
    `What body do handlers get when an older client sends none to ${label}? Give a value, or a function of the request.`,
    { key: `body ${structureOf(body)}`, name: 'body', place: label },
  )
}
