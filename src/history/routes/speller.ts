import type { ConverterContext } from '../../versions/instruction.js'
import type { Stages } from '../steps/steps.js'

/** The stages that a link goes between, and what its place tells about it. */
export interface Journey {
  from: number
  to: number
  context: ConverterContext
  /** The method that it is followed with. The default is GET. */
  method?: string
  /** Its relation types, as in a `Link` header. */
  relations?: readonly string[]
  /** Set if a converter of the app's has written it: the URLs that its header had before. */
  beforeConverter?: readonly string[]
  /** Whether it may go without the parameters that the other version lacks. */
  mayLoseNew?: boolean
  /** Whether an earlier step has most likely spelled it. */
  isRepeat?: boolean
}

/** Spells the URLs of an app's routes. Only the plugin can, as it takes the app's router. */
export interface Speller {
  /** Whether URLs name their version, and so differ between any two. */
  readonly namesVersion: boolean
  /** Gives a promise only if a converter of the link's route does. */
  spell(url: string, journey: Journey): string | Promise<string>
  /** A few URLs that a way alters, for `verify` and the lock. */
  examples?(way: Stages): string[]
}
