import { IN_BOTH_CONVERTERS, IN_ONE_CONVERTER, parse, rewrite } from './code.js'
import { ON_ONE_INSTRUCTION } from './instructions.js'
import { copyWith, LOWER_LIMITS, limitsOf, nodesOf, without } from './tree.js'

/**
 * Every operator, applied wherever it fits. A mutant has the `operator`, the wrong `history`, the `version` whose
 * change holds the mistake, and a `label`. `schemaAt` gives the right history's schemas.
 */
export function mutantsOf(history, schemaAt) {
  const values = Object.keys(history.versions)
  const [newest] = values
  const mutants = []
  const planter = (version, place) => (operator, swaps, detail) => {
    const label = `${place}: ${detail}`.replace(/\n\s*/g, ' ')
    mutants.push({ operator, version, label, history: copyWith(history, swaps) })
  }

  const inHead = nodesOf(history.routes.map(({ schema }) => schema))
  mutateLimits(inHead, 'head', planter(newest, 'head'))
  // A head change is written together with the newest version.
  for (const [version, changes] of [[newest, history.head ?? {}], ...Object.entries(history.versions)]) {
    const older = values[values.indexOf(version) + 1]
    const olderField = (target, path) => fieldAt(schemaAt(target, older), path)
    for (const [name, instructions] of Object.entries(changes)) {
      const plant = planter(version, name)
      mutateInstructions(instructions, { history, olderField }, plant)
      mutateCode(instructions, plant)
      mutateLimits(
        [...nodesOf(instructions)].filter((node) => !inHead.has(node)),
        'old',
        plant,
      )
      if (changes !== history.head && older !== values.at(-1)) {
        const listed = history.versions[older]
        const swaps = [
          [changes, without(changes, name)],
          [listed, { [name]: instructions, ...listed }],
        ]
        plant('change under the wrong version', swaps, `under ${older}`)
      }
    }
  }
  return mutants
}

function mutateInstructions(instructions, context, plant) {
  for (const [index, instruction] of instructions.entries()) {
    for (const [operator, mutate] of Object.entries(ON_ONE_INSTRUCTION)) {
      for (const replacement of mutate(instruction, context)) {
        const swap = [instructions, instructions.toSpliced(index, 1, ...replacement)]
        plant(operator, [swap], describe(instruction, replacement))
      }
    }
  }
}

function mutateCode(instructions, plant) {
  const functions = instructions.flatMap(Object.values).filter((value) => typeof value === 'function')
  for (const code of functions.map(parse)) {
    for (const [operator, mutate] of Object.entries(IN_ONE_CONVERTER)) {
      for (const edits of code.nodes.flatMap(mutate)) {
        const wrong = rewrite(code, edits)
        plant(operator, [[code.converter, wrong]], wrong)
      }
    }
  }
  for (const pair of instructions.filter(({ up, down }) => up && down).map(({ up, down }) => [up, down].map(parse))) {
    for (const [operator, mutate] of Object.entries(IN_BOTH_CONVERTERS)) {
      for (const edit of mutate(...pair.map(({ nodes }) => nodes))) {
        const editsOf = ({ nodes }) => nodes.map((node) => [node, edit(node)]).filter(([, text]) => text !== undefined)
        const swaps = pair.map((code) => [code.converter, rewrite(code, editsOf(code))])
        plant(operator, swaps, swaps.map(([, wrong]) => wrong).join(' and '))
      }
    }
  }
}

function mutateLimits(nodes, side, plant) {
  for (const { node, keyword, limit } of limitsOf(nodes)) {
    const [tighter, looser] = LOWER_LIMITS.includes(keyword) ? [limit + 1, limit - 1] : [limit - 1, limit + 1]
    for (const [how, wrong] of Object.entries({ tightened: tighter, loosened: looser })) {
      plant(`${side} limit ${how}`, [[node, { ...node, [keyword]: wrong }]], `${keyword} ${limit} is ${wrong}`)
    }
  }
}

function fieldAt(schema, [name, ...rest]) {
  const holder = [...nodesOf(schema)].find((node) => node.properties?.[name])
  const field = holder.properties[name]
  return rest.length > 0 ? fieldAt(field, rest) : { schema: field, optional: !holder.required?.includes(name) }
}

function describe(instruction, replacement) {
  const { kind, path, paths, member, direction } = instruction
  const subject = [kind, direction, (path ?? paths)?.join('.'), member].filter(Boolean).join(' ')
  if (replacement.length !== 1) return subject
  const [wrong] = replacement
  const keys = Object.keys({ ...instruction, ...wrong }).filter((key) => instruction[key] !== wrong[key])
  const show = (value) => (typeof value === 'function' ? value : JSON.stringify(value, (_, each) => each?.$id ?? each))
  return `${subject} with ${keys.map((key) => (key in wrong ? `${key} ${show(wrong[key])}` : `no ${key}`)).join(', ')}`
}
