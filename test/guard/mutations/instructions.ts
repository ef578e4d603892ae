import { misspell, nodesOf, without } from './tree.js'

const hasCode = ({ kind }) => kind.includes('.convert')
const drop = (instruction, ...keys) =>
  keys.filter((key) => key in instruction).map((key) => [without(instruction, key)])
const lastMisspelled = (path) => path.with(-1, misspell(path.at(-1)))

/** The values that a slip could put in the place of a constant: the next member of its enum, or one of its type. */
function otherValues(value, history, except) {
  if (typeof value === 'boolean') return [!value]
  if (typeof value === 'number') return [value + 1]
  if (typeof value !== 'string') return []
  const members = [...nodesOf(history)].find((node) => node.enum?.includes(value))?.enum ?? []
  return [misspell(value), ...members.filter((member) => member !== value && member !== except).slice(0, 1)]
}

/** What someone writes who sees only that some fields went and others came. */
function asRemovalAndAddition(instruction, { olderField }) {
  const { kind, target, path, paths, changes, olderPath, fields } = instruction
  const olderPaths =
    kind === 'fields.were'
      ? Object.keys(fields).map((name) => [name])
      : [olderPath ?? (kind === 'field.had' && changes.name && path.with(-1, changes.name))].filter(Boolean)
  if (olderPaths.length === 0) return []
  const targets = target.schemas?.map((schema) => ({ schemas: [schema] })) ?? [target]
  return [
    targets.flatMap((target) => [
      ...(paths ?? [path]).map((path) => ({ kind: 'field.didntExist', target, path })),
      ...olderPaths.map((path) => ({ kind: 'field.existedAs', target, path, ...olderField(target, path) })),
    ]),
  ]
}

/** Each takes an instruction, and gives the lists of instructions that could stand in its place. */
export const ON_ONE_INSTRUCTION = {
  'converter dropped': (instruction) => (hasCode(instruction) ? [[]] : drop(instruction, 'up', 'down')),
  'instruction dropped': (instruction) => (hasCode(instruction) ? [] : [[]]),
  'fill dropped': (instruction) => drop(instruction, 'fill'),
  'option dropped': (instruction) => drop(instruction, 'always', 'as', 'omit'),
  'up and down swapped': (instruction) => {
    const { up, down, direction, ...rest } = instruction
    if (direction) return [[{ ...rest, direction: direction === 'up' ? 'down' : 'up' }]]
    return up || down ? [[{ ...rest, ...(down && { up: down }), ...(up && { down: up }) }]] : []
  },
  'rename split in two': asRemovalAndAddition,
  'schema forgotten': (instruction) => {
    const schemas = instruction.target?.schemas ?? []
    if (schemas.length < 2) return []
    return schemas.map((_, index) => [{ ...instruction, target: { schemas: schemas.toSpliced(index, 1) } }])
  },
  'name misspelled': (instruction) => {
    const { path, olderPath, changes, name } = instruction
    return [
      path && { path: lastMisspelled(path) },
      olderPath && { olderPath: lastMisspelled(olderPath) },
      changes?.name && { changes: { ...changes, name: misspell(changes.name) } },
      name && { name: misspell(name) },
    ]
      .filter(Boolean)
      .map((slip) => [{ ...instruction, ...slip }])
  },
  'constant wrong': (instruction, { history }) => {
    const { changes = {}, member } = instruction
    return [
      ...['fill', 'as'].flatMap((key) =>
        otherValues(instruction[key], history, member).map((value) => ({ [key]: value })),
      ),
      ...['default', 'statusCode', 'optional'].flatMap((key) =>
        otherValues(changes[key], history).map((value) => ({ changes: { ...changes, [key]: value } })),
      ),
    ].map((slip) => [{ ...instruction, ...slip }])
  },
}
