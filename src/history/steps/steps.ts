import { once } from '../../cached.js'
import { branchesOf, conjuncts } from '../../schema/inspect.js'
import type { MarkedValue } from '../../schema/markers/marked-value.js'
import { IDENTITY, type Lookup, type Schema } from '../../schema/schema.js'
import { branchPicker } from '../../schema/values/branch.js'
import type { Converter, Path } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'

export type Direction = 'up' | 'down'

export const DIRECTIONS: readonly Direction[] = ['up', 'down']

export interface Stages {
  from: number
  to: number
}

/** A field or member that head keeps: it is left alone by a migration that spans both changes. */
export interface Kept {
  hiddenBy: number
  restoredBy?: number
}

/** What can happen to a value. Every instruction is written in these, and the compiler knows nothing else. */
export type Step = Operation & {
  /** Set on declared moves, so that a `fill` function can see the object as the change found it. */
  movedBy?: Change
  /** The change whose `fill` functions may read the fields that the step takes away. */
  readableBy?: Change
  /** Set where a member's value is passed off as another member. */
  standsIn?: boolean
}

/** Where an edit stands in its change: the stages on its two sides, and those at which its round ends in each direction. */
export interface Position extends Record<Direction, number> {
  readonly before: number
  readonly stage: number
}

/** Where a `fill` stands, which tells the shape that its value has and the one that it must be given. */
export interface Written {
  schema: Schema
  position: Position
  direction: Direction
  /** A default has the shape of the version that gave it. */
  isDefault?: boolean
}

/** The schemas that describe the values of each branch of a choice. */
export interface Among {
  schemas: readonly (readonly Schema[])[]
  lookup: Lookup
}

/** Where a value stands, if that limits what it can become: an item may become several, a required field cannot go. */
export type Place = 'item' | 'required'

type Operation =
  | { op: 'at'; key: string; steps: Step[] }
  | { op: 'items'; tuple: Step[][]; rest: Step[]; unique: boolean; spreads?: boolean }
  /** The entries that `named` does not list: by the first pattern that matches, else `rest`. */
  | { op: 'entries'; named: string[]; patterns: string[]; matched: Step[][]; rest: Step[] }
  /** Choices with the same `union` in a row share one decision. */
  | { op: 'choose'; union: string; picker: () => (value: unknown) => number; branches: Step[][]; among: Among }
  | { op: 'move'; from: Path; to: Path }
  | { op: 'drop'; keys: string[]; kept?: Kept }
  /** Gives an absent field a constant, or the result of a function of the object. */
  | { op: 'fill'; key: string; value: unknown; fields?: string[]; change?: Change; written?: Written }
  /** When one of `reads` is present, takes `writes` from what `run` returns. */
  | { op: 'derive'; run: Converter; reads: string[]; writes: string[]; fields: string[]; change: Change }
  /** Swaps one primitive for another; `undefined` removes it. `types` are those that its schema gives the value. */
  | { op: 'replace'; from: unknown; to: unknown; kept?: Kept; types?: string[] }
  /**
   * User code on a private copy. `fields` are read even where they are getters. An observer's result is ignored.
   * With `handsOver`, the copy goes on to other code, and stays private after the call.
   */
  | {
      op: 'call'
      run: Converter
      objectsOnly?: boolean
      /** Lets null through where only objects would pass. */
      nulls?: boolean
      observes?: boolean
      handsOver?: boolean
      fields: string[]
      change: Change
    }
  /** Spells a marked value as another stage does. Several in a row become one. */
  | { op: 'respell'; value: MarkedValue; from: number; to: number; change: Change; place?: Place }
  /** Has no effect. It names the fields that the object declares, so that they are read by name, getters too. */
  | { op: 'fields'; names: string[] }
  /** Built on first use, since schemas can be cyclic. */
  | { op: 'later'; steps: () => Step[] }

export type StepOf<Op extends Step['op']> = Extract<Step, { op: Op }>

/** Whether a migration leaves a step out, because head keeps what it would take and the other end has it too. */
export function isWaived(step: Step, { from, to }: Stages): boolean {
  const { hiddenBy = -1, restoredBy = Number.POSITIVE_INFINITY } = ('kept' in step && step.kept) || {}
  return hiddenBy >= Math.min(from, to) && restoredBy < Math.max(from, to)
}

/** Whether a step calls a function: the app's, or the one that leaves a value out. */
export function callsFunction(step: Step): boolean {
  return step.op === 'call' || step.op === 'derive' || (step.op === 'fill' && typeof step.value === 'function')
}

export function later(steps: () => Step[]): Step[] {
  return [{ op: 'later', steps: once(steps) }]
}

export function at(key: string, steps: Step[]): Step[] {
  return steps.length === 0 ? [] : [{ op: 'at', key, steps }]
}

export function drop(keys: string[], kept?: Kept): Step[] {
  return keys.length === 0 ? [] : [{ op: 'drop', keys, kept }]
}

/** With `unique`, items that the steps make equal become one. */
export function items(tuple: Step[][], rest: Step[], unique = false): Step[] {
  return rest.length === 0 && tuple.flat().length === 0 ? [] : [{ op: 'items', tuple, rest, unique }]
}

export function entries(named: string[], patterns: string[], matched: Step[][], rest: Step[]): Step[] {
  return rest.length === 0 && matched.flat().length === 0 ? [] : [{ op: 'entries', named, patterns, matched, rest }]
}

/** Runs the steps of the branch of `union` that a value belongs to. */
export function choose(union: Schema, lookup: Lookup, branches: Step[][]): Step[] {
  if (branches.flat().length === 0) return []
  const picker = once(() => branchPicker(branchesOf(union), lookup))
  const among = { schemas: branchesOf(union).map((branch) => [branch]), lookup }
  return [{ op: 'choose', union: unionKey(union, lookup), picker, branches, among }]
}

/** Equal for two nodes that are the same union in different versions. */
export function unionKey(union: Schema, lookup: Lookup): string {
  return branchesOf(union)
    .map((branch) => identityOf(branch, lookup) ?? branch.type)
    .join()
}

export function identityOf(schema: Schema, lookup: Lookup): number | undefined {
  return conjuncts(schema, lookup).find((node) => IDENTITY in node)?.[IDENTITY] as number | undefined
}

function innerSteps(step: Step): Step[] | undefined {
  switch (step.op) {
    case 'at':
      return step.steps
    case 'items':
      return [...step.tuple.flat(), ...step.rest]
    case 'entries':
      return [...step.matched.flat(), ...step.rest]
    case 'choose':
      return step.branches.flat()
    case 'later':
      return step.steps()
    case 'fields':
      return []
    default:
      return undefined
  }
}

/** A step with those that are written inside it replaced. */
export function mapInnerSteps(step: Step, map: (inner: Step) => Step): Step {
  const each = (steps: Step[]): Step[] => steps.map(map)
  if (step.op === 'at') return { ...step, steps: each(step.steps) }
  if (step.op === 'items') return { ...step, tuple: step.tuple.map(each), rest: each(step.rest) }
  if (step.op === 'entries') return { ...step, matched: step.matched.map(each), rest: each(step.rest) }
  return step.op === 'choose' ? { ...step, branches: step.branches.map(each) } : step
}

/** Some steps and all that is written inside them, without those that are built later. */
export function stepsIn(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => [step, ...stepsIn((step.op !== 'later' && innerSteps(step)) || [])])
}

/** Some steps and all that they lead to. Steps may be cyclic. */
export function reachable(steps: readonly Step[]): Set<Step> {
  const found = new Set(steps)
  for (const step of found) for (const inner of innerSteps(step) ?? []) found.add(inner)
  return found
}

const effects = new WeakMap<Step, boolean>()

/** Whether any of `steps` can alter a value, as opposed to only walking through it. Steps may be cyclic. */
export function hasEffect(steps: readonly Step[]): boolean {
  const parents = new Map<Step, Step | undefined>(steps.map((step) => [step, undefined]))
  for (const [step] of parents) {
    const known = effects.get(step)
    if (known === false) continue
    const inner = known ? undefined : innerSteps(step)
    if (inner === undefined) {
      for (let link: Step | undefined = step; link; link = parents.get(link)) effects.set(link, true)
      return true
    }
    for (const child of inner) if (!parents.has(child)) parents.set(child, step)
  }
  for (const [step] of parents) effects.set(step, false)
  return false
}
