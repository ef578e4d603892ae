import { code } from '../../history/edit/editor.js'
import { DIRECTIONS, type Direction } from '../../history/steps/steps.js'
import { referTo } from '../../schema/inspect.js'
import { isUnnamedCopy } from '../../schema/markers/derived.js'
import { isRecord } from '../../schema/schema.js'
import type { Entry } from '../../versions/entry.js'
import type { Fields, Instruction } from '../../versions/instruction.js'
import { compareJson } from './compare-json.js'
import { type Crossing, firstResult, focusesFor } from './crossing.js'
import { differs, type Example, shows } from './example.js'
import type { Focus } from './sampler.js'
import { masked } from './secrets.js'

const CARRIERS = { up: 'requests', down: 'responses' }

/**
 * A value of a named schema on both sides of a change, made in the direction that shows more of it. `hasContext` allows
 * fields that the change leaves alone.
 */
export function schemaExample(
  crossing: Crossing,
  id: string,
  instructions: readonly Instruction[],
  hasContext: boolean,
): Example | undefined {
  const { migrations, listed, newer, older } = crossing
  const secrets = crossing.secretsIn([id])
  if (!secrets) return undefined
  const node = referTo(id)
  const name = isUnnamedCopy(id) ? undefined : migrations.history.shapes.nameAt(id, newer.index)
  const isAbout = (entry: Entry): boolean => entry.schema === name && entry.method === undefined
  const ways = waysOf(instructions)

  const made = (way: Direction): Example | undefined => {
    const [from, to] = way === 'down' ? [newer, older] : [older, newer]
    const lines = firstResult(crossing, focusesFor(instructions), (focus, context) => {
      const move = migrations.compiler(from.index, to.index).compile(migrations.between(node, from.index, to.index))
      const sent = from.sample(node, focus)
      const moved = move ? move(sent, context) : sent
      const sides =
        moved === undefined ? [omitted(sent, focus), undefined] : [sent, to.received(node, moved, way === 'down')]
      const [before, after] = (way === 'down' ? sides.reverse() : sides).map((side) => masked(side, secrets))
      const compared = compareJson(before, after, (field) => hasContext && crossing.isSettled(field))
      return differs(compared) ? compared : undefined
    })
    const label = `${name === undefined ? 'An object' : code(name)}${ways.length === 1 ? ` in ${CARRIERS[way]}` : ''}`
    return lines && { label, blocks: [lines], isAbout }
  }

  const entries = listed.summary.entries.filter(isAbout)
  const unshown = (example: Example | undefined): number =>
    example ? entries.filter((entry) => !shows(example, entry)).length : Number.POSITIVE_INFINITY
  let best: Example | undefined
  for (const way of ways) {
    const example = unshown(best) > 0 ? made(way) : undefined
    if (unshown(example) < unshown(best)) best = example
  }
  return best
}

/** Of a value that the other side has no place for, the fields that say why. */
function omitted(value: unknown, { names }: Focus): unknown {
  if (!isRecord(value)) return value
  return Object.fromEntries(Object.entries(value).filter(([name, field]) => names.has(name) || names.has(field)))
}

/** Down first, as a response has the author's examples. Where converters go one way alone, the other would mislead. */
function waysOf(instructions: readonly Instruction[]): Direction[] {
  const converts = (way: Direction): boolean =>
    instructions.some((each) => {
      const data = each as Instruction & Fields
      return data.direction === way || typeof data[way] === 'function'
    })
  const all = DIRECTIONS.toReversed()
  return all.some(converts) ? all.filter(converts) : all
}
