import type { Schema } from '../../schema/schema.js'
import type { Converter, Instruction, PartTarget } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { Address, Media, Route, RouteShape } from '../routes/route.js'
import type { Shapes } from '../shapes.js'
import type { Direction } from '../steps/steps.js'
import type { Edit, Editor, Line } from './editor.js'

/** A converter for whole requests or responses. */
export interface EndpointConverter {
  direction: Direction
  convert: Converter
  /** Whether it also sees responses that are not 2xx. */
  errors: boolean
  /** Absent for every endpoint. */
  route: Route | undefined
  change: Change
}

/** Turns a newer status into the older one. */
export type StatusChange = (status: number) => number

/** What an instruction can ask of the history while it edits a route. */
export interface RouteEditor {
  readonly route: Route
  readonly change: Change
  readonly shapes: Shapes
  /** The route after the instructions above this one. Assign to change it. */
  shape: RouteShape
  readMedia(declared: unknown): Media
  /** The schema under a key, after the instructions above this one. */
  node(key: string): Schema
  /** Whether an instruction on a schema reaches a schema of this route's part. */
  isInstructed(key: string, part: PartTarget['part']): boolean
  /** Returns the stage that the edit leads to. */
  edit(key: string, edit: (node: Schema, editor: Editor) => Edit, phase?: 'converters'): number
  /** Whether the change has a converter for the route's requests, its responses or its errors. It is known in `last`. */
  converts(direction: Direction, errors?: boolean): boolean
  changeStatus(change: StatusChange): void
  /** Runs once the change's other instructions have been applied. */
  last(action: () => void): void
}

/** All that the library knows about one kind of instruction on an endpoint. */
export interface EndpointKind<Data> {
  /** Where the route answered before the change, or nothing when the instruction is not about this route. */
  address?(instruction: Data & Instruction, newer: Address, route: Route, change: Change): Address | undefined
  edit?(instruction: Data, editor: RouteEditor): void
  converter?(instruction: Data): Pick<EndpointConverter, 'direction' | 'convert' | 'errors'>
  /** `newer` is the route's shape, when the app is known. */
  describe?(instruction: Data, method: string, newer: RouteShape | undefined): Line[]
}
