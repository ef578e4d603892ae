import type { Field } from '../schema/inspect.js'
import type { Converter, Instruction } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'
import type { Route } from './route.js'
import type { EndpointConverter, StatusChange } from './route-editor.js'
import type { Direction, Step } from './steps.js'

/** The steps that one change has for one schema, each list in the order in which it runs. */
export type Crossing = Record<'converters' | 'moves', Record<Direction, Step[]>>

/** What one change does to data. */
export interface ChangeRecord {
  change: Change
  /** By the key of a named schema, a copy of one, or a part of a route. */
  crossings: Map<string, Crossing>
  /** In listed order. */
  converters: EndpointConverter[]
  statuses: Map<Route, StatusChange[]>
}

/** A validator, and the stages whose clients it applies to. */
export interface Check {
  key: string
  run: Converter
  step: Step
  /** It sees values in the shape of this stage. */
  first: number
  last: number
}

/** Something that a change's receiving side requires and the instruction cannot give. */
export interface Need {
  change: Change
  key: string
  /** The schema that the one under `key` extends, when the need comes from a change to that. */
  base?: string
  direction: Direction
  field: string
  problem: string
}

/** What an instruction found on the newer side of its change, by the key of the schema. */
export type Findings = Map<Instruction, Map<string, Field>>

export function emptyCrossing(): Crossing {
  return { converters: { up: [], down: [] }, moves: { up: [], down: [] } }
}
