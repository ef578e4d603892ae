import { serial } from '../../schema/serial.js'
import type { Converter, Path } from '../../versions/instruction.js'
import { startsWith } from '../edit/locate.js'
import { Refusal, wrapping } from '../steps/converters.js'
import { at, type Step, type StepOf } from '../steps/steps.js'
import { doubting, MAIN, type Piece, type Trace } from './trace.js'

/*
 * What the steps that act on an object do to the pieces in it.
 */

export function moved(trace: Trace, step: StepOf<'move'>): Trace {
  const { from, to } = step
  const steps: Step[] = []
  const inBox = ({ slot, path }: Piece, inner: Path): Path => [slot, ...inner.slice(path.length)]
  const taken: Piece[] = []
  const others: Piece[] = []
  for (const piece of trace.pieces) {
    if (startsWith(piece.path, from)) taken.push({ ...piece, path: [...to, ...piece.path.slice(from.length)] })
    else if (!startsWith(from, piece.path)) others.push(piece)
    else if (startsWith(to, piece.path)) {
      return { ...trace, steps: [...trace.steps, { op: 'move', from: inBox(piece, from), to: inBox(piece, to) }] }
    } else {
      const slot = `${piece.slot} ${serial(step)}`
      steps.push({ op: 'move', from: inBox(piece, from), to: [slot] })
      taken.push({ ...piece, slot, path: to })
      others.push(piece)
    }
  }
  const rest = others.filter(({ path }) => !startsWith(path, to))
  const host = rest.find(({ path }) => startsWith(to, path))
  const whole = taken.find(({ slot, path }) => slot !== MAIN && path.length === to.length)
  if (host && whole) steps.push({ op: 'move', from: [whole.slot], to: inBox(host, to) })
  const result = { ...trace, pieces: host && whole ? rest : [...rest, ...taken], steps: [...trace.steps, ...steps] }
  return host && !whole ? doubting(result, 'shared') : result
}

export function dropped(trace: Trace, keys: readonly string[]): Trace {
  return { ...trace, pieces: trace.pieces.filter(({ path }) => !keys.includes(path[0] as string)) }
}

export function filled(trace: Trace, step: StepOf<'fill'>): Trace {
  const piece = trace.pieces.find(({ path }) => path.length === 1 && path[0] === step.key)
  if (!piece) return trace
  if (typeof step.value === 'function') return doubting(trace, 'computed')
  return { ...trace, steps: [...trace.steps, { ...step, key: piece.slot }] }
}

/** A field stays itself under its name, or where one field becomes one other. The rest are derived from it. */
export function derived(trace: Trace, step: StepOf<'derive'>): Trace {
  const { reads, writes } = step
  const sources = trace.pieces.filter(({ path }) => reads.includes(path[0] as string))
  const rest = dropped(trace, [...reads, ...writes])
  const made = sources.flatMap((source) =>
    writes.map((name): Piece => {
      const isItself = name === source.path[0] || reads.length + writes.length === 2
      if (isItself) return { ...source, path: [name, ...source.path.slice(1)] }
      return { slot: `${source.slot} ${serial(step)} ${name}`, path: [name], isDerived: true }
    }),
  )
  const result = { ...rest, pieces: [...rest.pieces, ...made] }
  const [source] = sources
  if (!source) return result
  if (reads.length > 1 || source.path.length > 1) return doubting(result, reads.length > 1 ? 'half' : 'converted')
  const object = String(serial(step))
  const steps: Step[] = [
    { op: 'move', from: [source.slot], to: [object, ...source.path] },
    ...at(object, [{ ...step, run: wrapping(step.run, withoutOthers(step)) }]),
    ...made.map(({ slot, path }): Step => ({ op: 'move', from: [object, ...path], to: [slot] })),
  ]
  return { ...result, steps: [...trace.steps, ...steps] }
}

/** The converter of a `were`, for an object that has its field alone. To read another would be to get a wrong answer. */
function withoutOthers({ run, reads, fields }: StepOf<'derive'>): Converter {
  const get = (): never => {
    throw new Refusal('cannot be converted without the other fields of its object')
  }
  const others = Object.fromEntries(fields.flatMap((name) => (reads.includes(name) ? [] : [[name, { get }]])))
  return (value, context) => run(Object.defineProperties({ ...(value as object) }, others), context)
}
