import { cached } from '../../cached.js'
import type { History } from '../../history/history.js'
import { endpointOf, pathsOf } from '../../history/kinds/index.js'
import { hiddenIn } from '../../history/lineage.js'
import { keysOf } from '../../history/routes/route.js'
import { isRecord } from '../../schema/schema.js'
import { visitSchemas } from '../../schema/walk.js'
import { didYouMean } from '../../suggest.js'
import type { Proof } from '../proof/proof.js'
import type { Way } from '../proof/sender.js'
import type { Call, Declaration, Watch, Watched } from '../proof/watch.js'
import type { Message } from '../trips/trip.js'
import { describeAim } from './aim.js'
import { type Misuse, strayFields } from './stray-fields.js'

/** Finds code that reads a field which no side declares, or writes one that its target lacks. */
export async function findUndeclared(
  way: Way,
  message: Message,
  seen: Watched,
  watch: Watch,
  proof: Proof,
): Promise<void> {
  const { sender, findings } = proof
  for (const { key, change, ...texts } of misusesIn(way, message, seen, proof)) {
    if (findings.hasWarned(key)) continue
    let shown = seen
    const shows = async (part: Way, candidate: Message): Promise<boolean> => {
      const watched = await watch.send(sender, part, candidate)
      const holds = misusesIn(part, candidate, watched, proof).some((each) => each.key === key)
      if (holds) shown = watched
      return holds
    }
    const payload = await sender.shrink(way, message.payload, (each) => shows(way, { ...message, payload: each }))
    const result = shown.arrival?.payload
    const blamed = change ?? (await sender.blame(way, (part) => shows(part, { ...message, payload })))
    findings.warn(key, way.trip, blamed, { kind: 'undeclared', ...texts, payload, result })
  }
}

function misusesIn(way: Way, message: Message, seen: Watched, proof: Proof): Misuse[] {
  // An error's body is what the error handler makes it, whatever the route declares.
  const status = seen.arrival?.statusCode ?? way.trip.served?.subject.statusCode ?? 200
  if (status >= 300 && way.trip.converted.length > 0) return []
  return [...seen.calls.flatMap((call) => misusesOf(call, proof)), ...strayFields(way, message, seen, proof)]
}

function misusesOf({ declarations, missed, names, result }: Call, proof: Proof): Misuse[] {
  const [declaration] = declarations
  if (!declaration || declarations.some(isForEveryEndpoint)) return []
  const { change, instruction, role } = declaration
  const known = (): Set<string>[] => declarations.map((each) => namesAround(each, proof.sender.history))
  const isKnown = (name: string): boolean => known().some((each) => each.has(name))
  const what = role === 'convert' || role === 'check' ? 'converter' : `\`${role}\``
  const code = `The ${what} of ${describeAim(instruction, proof.usage)}`
  const misuse = (name: string, reason: string, meant: Iterable<string>): Misuse => ({
    key: proof.findings.keyOf('undeclared', instruction, role, name),
    reason,
    fix: `${didYouMean(name, [...meant]).trim() || 'Correct the name, or declare the field.'}`,
    change: change.index,
  })
  // An object with no declared field is a record, in which any name may be looked up.
  const read = missed.filter(({ name, beside }) => !isKnown(name) && beside.some(isKnown))
  const { takes, gives } = pathsOf(instruction)
  const expected = (role === 'up' ? takes : gives).map((path) => path.at(-1) as string)
  const returned = instruction.kind === 'fields.were' && isRecord(result) ? Object.keys(result) : []
  return [
    ...read.map(({ name }) =>
      misuse(name, `${code} reads ${JSON.stringify(name)}, which neither side declares.`, known()[0] ?? []),
    ),
    ...returned
      .filter((name) => !expected.includes(name) && !names.has(name))
      .map((name) => misuse(name, `${code} returns ${JSON.stringify(name)}, which is not among its fields.`, expected)),
  ]
}

function isForEveryEndpoint({ instruction }: Declaration): boolean {
  return instruction.kind.startsWith('endpoint.') && endpointOf(instruction) === undefined
}

const namesByChange = new WeakMap<object, Set<string>>()

/** The fields of all that a change is aimed at, and of what that holds or is extended by, on both of its sides. */
function namesAround({ change }: Declaration, { shapes, records, routes = [] }: History): Set<string> {
  const record = records[change.index]
  return cached(namesByChange, record as object, () => {
    const names = new Set<string>()
    const aims = new Set(record?.rounds.flatMap((round) => [...round.aims]))
    const aimed = routes.filter((route) => change.instructions.some((each) => route.instructions.has(each)))
    const extensions = shapes.withRules().filter((key) => [...shapes.reach([key])].some((each) => aims.has(each)))
    for (const stage of [change.index, change.index + 1]) {
      const parts = aimed.flatMap(({ shapes: each }) => [
        ...keysOf(each.at(stage).request),
        ...keysOf(each.at(stage).response),
      ])
      for (const key of shapes.reach([...aims, ...parts, ...extensions], stage)) {
        visitSchemas(shapes.lookupAt(stage)(key) ?? {}, (node) => {
          for (const name of Object.keys({ ...node.properties, ...hiddenIn(node) }))
            names.add(name).add(name.toLowerCase())
        })
      }
    }
    return names
  })
}
