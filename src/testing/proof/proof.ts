import type { Usage } from '../../history/checks/usage.js'
import type { Builder } from '../../payloads/builder.js'
import { seededRandom } from '../../payloads/random.js'
import { limitsIn } from '../../payloads/scalars.js'
import { selfContained, toJsonSchema } from '../../schema/emit.js'
import { referenceOf } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import { childrenOf, reachable } from '../../schema/walk.js'
import { generate, type Visit } from '../payloads/generate.js'
import type { Payload, Trip } from '../trips/trip.js'
import type { Carriers } from './carriers.js'
import type { Findings } from './findings.js'
import type { Focus } from './focus.js'
import type { Outcome, Sender, Way } from './sender.js'
import type { Span } from './spans.js'

/** All that the checks of one bundle share. */
export interface Proof {
  sender: Sender
  carriers: Carriers
  findings: Findings
  usage: Usage
  spans: readonly Span[]
  seed: number
  samples: number
}

/** The payloads that prove one trip from one stage. */
export interface Sample {
  payloads: Payload[]
  visits: Visit[]
  builder: Builder
}

/** A schema that one side of a change swaps for another can lead to all the rest. */
const MAX_NAMED = 50

/** The nodes that only `nodes` has, with those of the named schemas that they bring in. */
export function onlyIn(
  nodes: ReadonlySet<Schema>,
  others: ReadonlySet<Schema>,
  stage: number,
  { sender }: Proof,
): Schema[] {
  const lookup = sender.history.shapes.lookupAt(stage)
  let budget = MAX_NAMED
  const next = (node: Schema): Schema[] => {
    const id = referenceOf(node)
    const named = id !== undefined && budget-- > 0 ? lookup(id) : undefined
    return [...childrenOf(node), ...(named ? [named] : [])].filter((each) => !others.has(each))
  }
  return [
    ...reachable(
      [...nodes].filter((node) => !others.has(node)),
      next,
    ),
  ]
}

/** `limits` are the nodes of the other side whose bounds the payloads are to pass. */
export function sampleOf(trip: Trip, from: number, focus: Focus, limits: readonly Schema[], proof: Proof): Sample {
  const { sender, seed, samples } = proof
  const root = trip.nodeAt(from)
  const { builder } = sender.side(from)
  builder.random = seededRandom(seed, trip.label)
  const { payloads, sizes, visits } = generate(
    root,
    () => toJsonSchema(selfContained(root, sender.migrations.view(from))),
    { builder, follows: focus.follows },
    {
      accepts: (payload) => sender.accepts({ trip, from }, payload),
      limits: limitsIn([...focus.near, ...limits]),
      // Declared moves treat all values alike, so only code can be surprised by a random one.
      samples: focus.hasCode ? samples : 0,
    },
  )
  // Whatever is wrong then shows first in a payload that needs little shrinking.
  const [plainest, ...others] = payloads as Payload[]
  others.sort((a, b) => Number(sizes.get(a)) - Number(sizes.get(b)))
  return { payloads: plainest ? [plainest, ...others] : [], visits, builder }
}

/** The requests of one trip across one span, and what became of each. */
export interface Crossing {
  way: Way
  span: Span
  focus: Focus
  sample: Sample
  outcomes: ReadonlyMap<unknown, Outcome>
}
