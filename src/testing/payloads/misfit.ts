import { inspect } from 'node:util'
import type { ErrorObject } from 'ajv'
import { pointerKeys } from '../../schema/json-pointer.js'
import { sameJson } from '../../schema/schema.js'
import { describePath, type ValuePath, valueAt } from '../values.js'

/** Why a value does not fit a schema. */
export interface Misfit {
  /** Such as `body.items[0].price must be integer, but is 0.5`. */
  reason: string
  /** Equal for values that fail in the same way. */
  signature: string
  keyword: string
  path: ValuePath
}

/** Among a union's complaints, the deepest comes from the branch that was meant, unless its tag is what differs. */
export function misfitOf(errors: readonly ErrorObject[], value: unknown): Misfit {
  const unions = errors.filter(({ keyword }) => keyword === 'anyOf' || keyword === 'oneOf')
  const isTag = ({ keyword, instancePath }: ErrorObject): boolean =>
    keyword === 'const' && !unions.some((union) => union.instancePath === instancePath)
  const weight = (error: ErrorObject): number =>
    (isTag(error) ? 0.25 : error.instancePath.split('/').length) - (unions.includes(error) ? 0.5 : 0)
  const error = errors.reduce((best, each) => (weight(each) > weight(best) ? each : best))
  const members = errors
    .filter(({ instancePath, keyword }) => instancePath === error.instancePath && /^(const|enum)$/.test(keyword))
    .flatMap(({ params }) => params.allowedValues ?? [params.allowedValue])
    .filter((member, index, all) => all.findIndex((other) => sameJson(member, other)) === index)
  const message = members.length > 0 ? `must be one of ${listed(members)}` : error.message
  const path = pointerKeys(error.instancePath).map((step) => (/^\d+$/.test(step) ? Number(step) : step))
  const rule = `${describePath(path)} ${message}`
  const signature = rule.replace(/\[\d+\]/g, '[]')
  return { reason: rule + actual(valueAt(value, path)), signature, keyword: error.keyword, path }
}

function listed(members: unknown[]): string {
  const shown = members.slice(0, 8).map((member) => JSON.stringify(member))
  return shown.join(', ') + (members.length > shown.length ? ` and ${members.length - shown.length} more` : '')
}

function actual(value: unknown): string {
  if (typeof value === 'object' && value !== null) return ''
  if (typeof value !== 'string') return `, but is ${inspect(value)}`
  return value.length > 40 ? `, but has ${[...value].length} characters` : `, but is ${JSON.stringify(value)}`
}
