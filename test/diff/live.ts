import { endpoint, hidden, schema, VersionChange } from '../../src/core.js'
import { Question } from '../../src/diff/index.js'

/**
 * A drafted instruction as a live one. `answer(role, drafted)` stands in for the person: the role is `fill`, `as`, `lossy`,
 * `up`, `down`, `convertRequest` or `convertResponse`.
 */
export function toInstruction(drafted, answer) {
  const answered = (value, role) => (value instanceof Question ? answer(role, drafted) : value)
  const argument = (value, method) => {
    const asks = Object.values(value ?? {}).some((option) => option instanceof Question)
    if (!asks) return answered(value, method)
    return Object.fromEntries(Object.entries(value).map(([role, option]) => [role, answered(option, role)]))
  }
  const instruction = drafted.calls.reduce(
    (builder, { name, args }) => (args ? builder[name](...args.map((value) => argument(value, name))) : builder[name]),
    { schema, endpoint },
  )
  return drafted.isHidden ? hidden(instruction) : instruction
}

/** Enough for start-up, where only the schemas matter. */
export function placeholder(role) {
  if (role === 'as') return undefined
  if (role === 'lossy') return 'Nothing reads it any more.'
  return () => {
    throw new Error(`A placeholder for ${role} was run.`)
  }
}

/** The change that the text of a JavaScript draft declares. */
export function changeIn(source) {
  const body = source.replace(/^import .*/, '').replace(/^export class/m, 'return class')
  return new (new Function('endpoint', 'hidden', 'schema', 'VersionChange', body)(
    endpoint,
    hidden,
    schema,
    VersionChange,
  ))()
}

/** For each answer that a draft offers to its first question, the draft as a person leaves it who does what it says. */
export function answersIn(source) {
  const instruction = String.raw` {4}(?:schema|endpoint)\(.*\n(?: {5}.*\n)*`
  const span = /Replace the (\d+) instructions/.exec(source)?.[1] ?? 1
  const [asked, comment] = new RegExp(
    String.raw` {4}// TODO: Replace.*\n((?: {4}//.*\n)+)(?:${instruction}){${span}}`,
  ).exec(source)
  const answers = [...comment.matchAll(/^ {4}\/\/ (\S.*):\n((?: {4}\/\/ {3}.*\n)+)/gm)].map(([, when, code]) => {
    const heir = /^Renamed to "(.*)"/.exec(when)?.[1]
    const isAddition = (text) => text.includes(`'${heir}'`) && text.includes('.didntExist(')
    const pasted = source.replace(asked, () => code.replaceAll('//   ', ''))
    return [when, pasted.replace(new RegExp(instruction, 'g'), (text) => (isAddition(text) ? '' : text))]
  })
  return new Map(answers)
}

export function changeOf(description, instructions) {
  return class Drafted extends VersionChange {
    description = description
    instructions = instructions
  }
}
