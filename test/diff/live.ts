import { endpoint, schema, VersionChange } from '../../src/core.js'
import { printChange, Question } from '../../src/diff/index.js'

/**
 * A drafted instruction as a live one. `answer(role, drafted)` stands in for the person: the role is `fill`, `as`,
 * `up`, `down`, `convertRequest` or `convertResponse`.
 */
export function toInstruction(drafted, answer) {
  const answered = (value, role) => (value instanceof Question ? answer(role, drafted) : value)
  const argument = (value, method) => {
    const asks = Object.values(value ?? {}).some((option) => option instanceof Question)
    if (!asks) return answered(value, method)
    return Object.fromEntries(Object.entries(value).map(([role, option]) => [role, answered(option, role)]))
  }
  return drafted.calls.reduce(
    (builder, { name, args }) => (args ? builder[name](...args.map((value) => argument(value, name))) : builder[name]),
    { schema, endpoint },
  )
}

/** Enough for start-up, where only the schemas matter. */
export function placeholder(role) {
  if (role === 'as') return undefined
  return () => {
    throw new Error(`A placeholder for ${role} was run.`)
  }
}

/** A draft's instructions as JSON, twice: as the file that `api-versions new` writes holds them, and as tests use them. */
export function writtenAndLive(drafted) {
  const body = printChange(drafted, { name: 'Change', language: 'js' })
    .replace(/^import .*/, '')
    .replace(/^ {2}throw new Error.*/m, '')
    .replace(/^export class/m, 'return class')
  const Change = new Function('endpoint', 'schema', 'VersionChange', body)(endpoint, schema, VersionChange)
  const live = drafted.instructions.map((one) => toInstruction(one, placeholder))
  return [new Change().instructions, live].map((instructions) => JSON.stringify(instructions))
}

export function changeOf(description, instructions) {
  return class Drafted extends VersionChange {
    description = description
    instructions = instructions
  }
}
