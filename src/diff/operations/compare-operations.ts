import { canonical } from '../../schema/model/canonical.js'
import type { Comparison } from '../comparison.js'
import { type Place, placeOf } from '../finding.js'
import { asArray, asObject, type JsonObject } from '../json.js'
import { BOTH, NEITHER, REQUEST, RESPONSE } from '../keywords.js'
import type { Usage } from '../schemas/usage.js'
import { compareBody, compareParameters, compareResponses, compareStyles } from './compare-parts.js'
import { addressOf, matchOperations } from './match-operations.js'
import { type Operation, readOperations } from './operations.js'

export function compareOperations(comparison: Comparison): void {
  // With the version in the path, two versions of one app share no path until that part is taken off.
  const [from, to] = [comparison.older, comparison.newer].map(
    ({ source }) => asObject(source.root)['x-api-version-prefix'],
  )
  const differ = typeof from === 'string' && typeof to === 'string' && from !== to
  const older = readOperations(comparison.older.source, differ ? from : '')
  const newer = readOperations(comparison.newer.source, differ ? to : '')
  recordUses(comparison.usage.older, older)
  recordUses(comparison.usage.newer, newer)
  const matches = new Map([...matchOperations(older, newer)].map(([after, before]) => [before, after]))
  const kept = new Set(matches.values())
  const placeFor = (label: string, endpoint: { older?: Operation; newer?: Operation }): Place =>
    placeOf({ label, endpoint, directions: BOTH })

  for (const before of older) {
    const after = matches.get(before)
    const place = placeFor(before.label, { older: before, newer: after })
    if (after) compareOperation(comparison, place, before, after)
    else
      comparison.report({
        kind: 'endpoint.removed',
        place,
        text: 'was removed',
        breaks: BOTH,
        edit: { type: 'existence' },
      })
  }
  for (const after of newer.filter((operation) => !kept.has(operation))) {
    const place = placeFor(after.label, { newer: after })
    comparison.report({
      kind: 'endpoint.added',
      place,
      text: 'was added',
      breaks: NEITHER,
      edit: { type: 'existence' },
    })
  }
}

export function recordUses(usage: Usage, operations: Operation[]): void {
  for (const { outgoing, parameters, body, responses } of operations) {
    const sent = [...Object.values(parameters), ...body.values()]
    const received = [...responses.values()].flatMap(({ content, headers }) => [...content.values(), headers])
    for (const schema of sent) usage.add(schema, outgoing ? RESPONSE : REQUEST)
    for (const schema of received) usage.add(schema, outgoing ? REQUEST : RESPONSE)
  }
}

function compareOperation(comparison: Comparison, place: Place, older: Operation, newer: Operation): void {
  const report = (text: string, breaks: number, was: JsonObject, now: JsonObject, kind = 'endpoint.changed'): void =>
    comparison.report({ kind, place, text, breaks, before: was, after: now, edit: { type: 'route', was } })

  if (older.label !== newer.label) {
    const keys = (['method', 'path'] as const).filter((key) => older[key] !== newer[key])
    const pick = (operation: Operation): JsonObject => Object.fromEntries(keys.map((key) => [key, operation[key]]))
    if (addressOf(older) === addressOf(newer)) report(`is now written ${newer.path}`, NEITHER, pick(older), pick(newer))
    else report(`moved to ${newer.label}`, BOTH, pick(older), pick(newer), 'endpoint.moved')
  }
  if (older.operationId !== undefined && newer.operationId !== undefined && older.operationId !== newer.operationId) {
    const text = `changed operationId from ${canonical(older.operationId)} to ${canonical(newer.operationId)}`
    report(text, NEITHER, { operationId: older.operationId }, { operationId: newer.operationId })
  }
  if (older.deprecated !== newer.deprecated) {
    const text = newer.deprecated ? 'is now deprecated' : 'is no longer deprecated'
    report(text, NEITHER, { deprecated: older.deprecated }, { deprecated: newer.deprecated })
  }
  const stillAdmits = admitsAll(newer.security, older.security)
  if (!stillAdmits || !admitsAll(older.security, newer.security)) {
    const text = `changed security from ${describeSecurity(older.security)} to ${describeSecurity(newer.security)}`
    report(text, stillAdmits ? NEITHER : BOTH, { security: older.security }, { security: newer.security })
  }
  comparison.operations.push({ older, newer })
  compareStyles(comparison, place, older, newer)
  compareParameters(comparison, older, newer)
  compareBody(comparison, older, newer)
  compareResponses(comparison, place, older, newer)
}

/** Whether every client that meets one of `held` also meets one of `asked`. An empty list asks for nothing. */
function admitsAll(asked: JsonObject[], held: JsonObject[]): boolean {
  const meets = (credentials: JsonObject, requirement: JsonObject): boolean =>
    Object.entries(requirement).every(
      ([scheme, scopes]) =>
        Object.hasOwn(credentials, scheme) &&
        asArray(scopes).every((scope) => asArray(credentials[scheme]).includes(scope)),
    )
  if (asked.length === 0) return true
  return (held.length > 0 ? held : [{}]).every((credentials) => asked.some((one) => meets(credentials, one)))
}

function describeSecurity(requirements: JsonObject[]): string {
  const describe = ([scheme, scopes]: [string, unknown]): string =>
    asArray(scopes).length > 0 ? `${scheme} (${asArray(scopes).join(', ')})` : scheme
  return (
    requirements.map((one) => Object.entries(one).map(describe).sort().join(' and ') || 'none').join(' or ') || 'none'
  )
}
