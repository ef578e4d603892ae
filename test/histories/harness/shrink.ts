import { ALL, allFields, holdsCopy, objectNames, reachable } from '../model/api.js'

const canBeHead = (api) => allFields(api).every((field) => !field.restated && !holdsCopy(field.type))

/** The steps from `start` to before `end` as a history of their own, if they make one. */
function excerpt(history, start, end) {
  const { steps } = history
  const [first, last] = [steps[start], steps[end - 1]]
  if (steps[start - 1]?.isHalfway || last.isHalfway || !canBeHead(first.newer)) return undefined
  const kept = steps.slice(start, end).map((step) => ({ ...step, version: step.version - first.version }))
  // A fill that reads needs the side of its change that the data comes from.
  const losesSource = ({ change, fill }) =>
    fill?.dependsOnGrouping && change === steps[fill.direction === 'down' ? start - 1 : end]?.change
  if (kept.some(losesSource)) return undefined
  return { ...history, head: first.newer, steps: kept }
}

/** The history about one schema, without the schemas that neither it nor an instruction leads to. */
function narrowed(history, subject) {
  const targets = history.steps.flatMap(({ instruction }) => instruction.targets)
  const names = new Set([subject, ...targets])
  for (const name of names) {
    for (const api of [history.head, ...history.steps.map(({ older }) => older)]) {
      for (const type of reachable(api, [api[name]])) for (const other of type.is ?? []) names.add(other)
    }
  }
  const head = Object.fromEntries(Object.entries(history.head).filter(([name]) => names.has(name)))
  return { ...history, head, subject }
}

/** A smaller history for which `fails` still holds: the shortest run of its steps, about as few schemas as will do. */
export async function shrink(history, fails) {
  const firstFailing = async (candidates) => {
    for (const each of candidates) if (each && (await fails(each))) return each
    return undefined
  }
  const count = history.steps.length
  const excerpts = []
  for (let length = 1; length < count; length++) {
    for (let start = 0; start + length <= count; start++) excerpts.push(excerpt(history, start, start + length))
  }
  const short = (await firstFailing(excerpts)) ?? history
  const subjects = short.subject === ALL ? objectNames(short.head) : [short.subject]
  const size = ({ head }) => JSON.stringify(head).length
  const narrower = subjects.map((subject) => narrowed(short, subject)).sort((a, b) => size(a) - size(b))
  return (await firstFailing(narrower)) ?? short
}
