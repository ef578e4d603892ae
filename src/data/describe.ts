import { ConverterMisuse } from '../history/steps/converters.js'
import { ConverterFailure, MustWait } from '../migration/runtime/runtime.js'
import type { Misfit } from '../migration/validator.js'
import { pointerKeys } from '../schema/json-pointer.js'
import { messageOf } from './errors.js'

export type Path = readonly (string | number)[]

/** A place in a value, as messages name it: `items[2].price`. */
export function describePath(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`))
  return path.length === 0 ? 'the value' : JSON.stringify(steps.join('').replace(/^\./, ''))
}

export function describeMisfit({ path, reason }: Misfit): string {
  const steps = pointerKeys(path).map((step) => (/^(0|[1-9]\d{0,8})$/.test(step) ? Number(step) : step))
  return `${describePath(steps)} ${reason}`
}

/** The engine keeps a converter's own words from API clients. The owner of the data needs them. */
export function describeFailure(error: unknown): string {
  if (error instanceof MustWait) return `${error.message}. Use migrateMany or versions.migrateAsync`
  const isQuiet = error instanceof ConverterFailure && !(error.cause instanceof ConverterMisuse)
  return isQuiet ? `${error.message}: ${messageOf(error.cause)}` : messageOf(error)
}

/** The first few faults: a long list could have one in each item. */
export function listFaults(faults: readonly string[]): string {
  const more = faults.length > 4 ? [`and ${faults.length - 4} more`] : []
  return [...faults.slice(0, 4), ...more].join('; ')
}
