import type { Lookup, Schema } from '../../schema/schema.js'
import { distance } from '../../schema/values/branch.js'
import type { Change } from '../../versions/timeline.js'
import type { Notes } from '../edit/editor.js'
import { hasConverter } from '../kinds/index.js'
import type { Round } from '../records.js'
import type { Shapes } from '../shapes.js'
import type { Direction, Position } from '../steps/steps.js'

/** Leaves room for a million edits in a change. */
const STEP = 2 ** -20

/** What is known of an edit once it has been made. */
export interface Applied extends Pick<Notes, 'constants' | 'swaps' | 'reads'> {
  before: number
  stage: number
  aim: string
  label: string
  /** Whether its steps depend on the shape that a named schema has at this very point. */
  isDeep: boolean
}

/**
 * Divides a change into rounds, so that it equals its instructions one at a time. Instructions that stay out of each
 * other's schemas share a round, which saves a trip through every schema for each.
 *
 * A change with a converter is a single round, because a converter is promised its inner values already migrated. A
 * `fill` may count on that too, and gets it unless the instructions would then come out differently.
 */
export class Rounds {
  readonly applied: Applied[] = []
  readonly hasConverter: boolean
  readonly #positions: Position[] = []
  readonly #shapes: Shapes
  readonly #index: number

  constructor(change: Change, shapes: Shapes) {
    this.#shapes = shapes
    this.#index = change.index
    this.hasConverter = change.instructions.some(hasConverter)
  }

  /** The stage that the last edit led to. */
  get stage(): number {
    return this.#positions.at(-1)?.stage ?? this.#index
  }

  next(): Position {
    const stage = this.stage + STEP
    const position = {
      before: this.stage,
      stage,
      ...(this.hasConverter ? this.#whole() : { up: this.stage, down: stage }),
    }
    this.#positions.push(position)
    return position
  }

  /** `overlap` tells whether the order of the instructions matters to an object inside another. */
  finish(overlap: boolean): Round[] {
    const { applied } = this
    if (this.hasConverter || (applied.some((each) => this.#mayCountOnOneRound(each)) && !overlap)) {
      for (const position of this.#positions) Object.assign(position, this.#whole())
      return [{ from: this.#index, to: this.#index + 1, aims: new Set(applied.map(({ aim }) => aim)) }]
    }
    const deep = new Set(applied.flatMap(({ stage, isDeep }) => (isDeep ? stage : [])))
    const rounds: Round[] = [{ from: this.#index, to: this.#index, aims: new Set() }]
    for (const { stage, aim } of applied) {
      const { from, to } = rounds.at(-1) as Round
      if (from < to && to < stage && (deep.has(to) || deep.has(stage))) rounds.push({ from: to, to, aims: new Set() })
      Object.assign(rounds.at(-1) as Round, { to: stage }).aims.add(aim)
    }
    Object.assign(rounds.at(-1) as Round, { to: this.#index + 1 })
    return rounds
  }

  #whole(): Record<Direction, number> {
    return { up: this.#index, down: this.#index + 1 }
  }

  /** A function may read, and any `fill` may give, named schemas in the shape that the whole change leaves them in. */
  #mayCountOnOneRound({ before, stage, constants, reads }: Applied): boolean {
    const lookupAt = (each: number): Lookup => this.#shapes.lookupAt(each)
    const isFar = ({ value, schema, direction }: Applied['constants'][number]): boolean =>
      fitsBetter(value, schema, lookupAt(this.#whole()[direction]), lookupAt(direction === 'down' ? stage : before))
    return reads !== undefined || constants.some(isFar)
  }
}

/** Whether a value is nearer to a schema with one set of named schemas than with another. */
export function fitsBetter(value: unknown, schema: Schema, lookup: Lookup, other: Lookup): boolean {
  const [a, b] = [distance(schema, lookup, value), distance(schema, other, value)]
  return a.broken === b.broken ? a.undeclared < b.undeclared : a.broken < b.broken
}
