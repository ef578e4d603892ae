import { ambientCaller, CALLER, type Caller } from './ambient.js'
import type { Instruction } from './instruction.js'

/**
 * One breaking change, told as what things were like before it.
 *
 * @example
 * class RenameLogin extends VersionChange {
 *   title = 'Users have a username'
 *   description = '`login` is now `username`.'
 *   instructions = [schema(User).field('username').had({ name: 'login' })]
 * }
 */
export abstract class VersionChange {
  /** Markdown for the changelog. */
  abstract readonly description: string
}

// These are not members of the base class, where `noImplicitOverride` would make every change write `override`.
export type VersionChangeClass = new () => VersionChange & {
  /** Its heading in the changelog. Without one, the description leads. */
  readonly title?: string
  /** From newer to older: each sees the result of those above it. */
  readonly instructions?: readonly Instruction[]
  /** Keeps the change out of the changelog. */
  readonly hidden?: boolean
}

/**
 * A change of behaviour that data cannot express.
 *
 * @example
 * if (ChargesNeedCapture.isApplied()) charge.status = 'pending'
 */
export abstract class VersionChangeWithSideEffects extends VersionChange {
  /** True when the caller's version includes this change, and outside any request or `versions.run`. */
  static isApplied(this: VersionChangeClass, request?: object): boolean {
    // biome-ignore-start lint/complexity/noThisInStatic: the subclass is the change that is asked about
    const caller =
      (request as { [CALLER]?: Caller } | undefined)?.[CALLER] ?? ambientCaller((timeline) => timeline.lists(this))
    return caller === undefined || caller.timeline.includes(caller.version, this)
    // biome-ignore-end lint/complexity/noThisInStatic: see above
  }
}
