import type { VersionChangeClass } from './change.js'
import { hasPassed, type Retirement } from './retirement.js'

export interface VersionOptions extends Retirement {
  /** What this version changed. They affect the clients of older versions. */
  changes?: readonly VersionChangeClass[]
  description?: string
  /** Other exact names. */
  aliases?: readonly string[]
  /** Reached only by its exact value or an alias. */
  preview?: boolean
}

export type VersionStatus = 'preview' | 'current' | 'supported' | 'deprecated' | 'retired'

/**
 * One public version of the API.
 *
 * @example
 * new Version('2025-06-01', { changes: [RenameLogin] })
 */
export class Version {
  readonly value: string
  readonly changes: readonly VersionChangeClass[]
  readonly description: string | undefined
  readonly aliases: readonly string[]
  readonly preview: boolean
  readonly deprecated: string | undefined
  readonly sunset: string | undefined
  readonly link: string | undefined

  constructor(value: string, options: VersionOptions = {}) {
    this.value = value
    this.changes = [...(options.changes ?? [])]
    this.description = options.description
    this.aliases = [...(options.aliases ?? [])]
    this.preview = options.preview ?? false
    this.deprecated = options.deprecated
    this.sunset = options.sunset
    this.link = options.link
  }

  toString(): string {
    return this.value
  }
}

export function statusOf(version: Version, latest: Version, now: Date): VersionStatus {
  if (hasPassed(version.sunset, now)) return 'retired'
  if (version.preview) return 'preview'
  if (hasPassed(version.deprecated, now)) return 'deprecated'
  return version === latest ? 'current' : 'supported'
}
