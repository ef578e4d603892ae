import { LIST_IT } from '../../history/checks/usage.js'
import type { History } from '../../history/history.js'
import { DIRECTIONS, type Direction, stepsIn } from '../../history/steps/steps.js'
import type { Conversion, Filling, Instruction } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { Proof } from '../proof/proof.js'
import { describeAim } from './aim.js'

interface Death {
  reason: string
  fix: string
}

const MESSAGES = { up: 'request', down: 'response' }

/** Finds the changes, converters and fills that no data can reach. */
export function findDead(proof: Proof): void {
  const { usage, findings, sender } = proof
  for (const change of sender.history.timeline.changes) {
    const deaths = usage.reachesAnything(change)
      ? change.instructions.flatMap((each) => deadFill(each, change, proof) ?? deadConverter(each, change, proof) ?? [])
      : [{ reason: 'No route or webhook has a schema that it changes.', fix: LIST_IT }]
    for (const death of deaths)
      findings.warn(findings.keyOf(death), undefined, change.index, { kind: 'dead', ...death })
  }
}

function deadFill(instruction: Instruction, change: Change, proof: Proof): Death | undefined {
  const { fill: given, always } = instruction as Filling
  if (given === undefined && !always) return undefined
  const directions = fillDirections(instruction, change, proof.sender.history)
  if (given === undefined) {
    const reason = `${describeAim(instruction, proof.usage)} has \`always\`, and neither a \`fill\` nor a default.`
    return directions.length > 0 ? undefined : { reason, fix: 'Give it a `fill`, or remove `always`.' }
  }
  if (directions.some((direction) => proof.usage.meets(instruction, direction))) return undefined
  const [direction] = directions
  const fill = `The \`fill\` of ${describeAim(instruction, proof.usage)} can never run`
  if (direction)
    return { reason: `${fill}: no ${MESSAGES[direction]} has that schema.`, fix: `Remove the \`fill\`. ${LIST_IT}` }
  return {
    reason: `${fill}: the field is optional, and absent stays absent.`,
    fix: 'To convert an older field into it, use had({ name, schema }, { up, down }). To fill it in any case, add `always: true`.',
  }
}

/** The directions in which an instruction's `fill` became a step. */
function fillDirections(instruction: Instruction, { version }: Change, { records }: History): Direction[] {
  const entries = records
    .filter(({ change }) => change.version === version)
    .flatMap((record) => [...record.entries.values()].flat())
    .filter((entry) => entry.instruction === instruction)
  // One that repeats another on an extension has no steps of its own.
  if (entries.length === 0) return [...DIRECTIONS]
  const hasFill = (instruction as Filling).fill !== undefined
  const fills = (direction: Direction): boolean =>
    entries.some((entry) =>
      stepsIn(entry[direction]).some((step) => step.op === 'fill' && (!hasFill || !step.written?.isDefault)),
    )
  return DIRECTIONS.filter(fills)
}

function directionsOf(instruction: Instruction): Direction[] {
  if (instruction.kind === 'schema.validator') return ['up']
  const { direction, ...converters } = instruction as Conversion & { direction?: Direction }
  return DIRECTIONS.filter((each) => direction === each || converters[each] !== undefined)
}

/** Converters are written in pairs, so one that is never needed is no mistake beside one that is. */
function deadConverter(instruction: Instruction, { instructions }: Change, proof: Proof): Death | undefined {
  const { usage } = proof
  const [direction] = directionsOf(instruction)
  const subject = describeAim(instruction, proof.usage)
  const pair = instructions.filter((other) => other.kind === instruction.kind && describeAim(other, usage) === subject)
  if (!direction || pair.some((each) => directionsOf(each).some((way) => usage.meets(each, way)))) return undefined
  const other = direction === 'up' ? 'down' : 'up'
  const code = instruction.kind === 'schema.validator' ? 'validator' : `\`${direction}\``
  return {
    reason: `The ${code} of ${subject} can never run: no ${MESSAGES[direction]} has that schema.`,
    fix: usage.meets(instruction, other)
      ? `Its ${MESSAGES[other]}s need ${other === 'up' ? 'an' : 'a'} \`${other}\`. Write that, or remove this one.`
      : LIST_IT,
  }
}
