import { cached } from './cached.js'

let depth = 0
let notes: Map<object, unknown> | undefined

/** `run`, as one piece of work. What `scratch` holds lasts until the outermost one ends. */
export function asOneRun<First, Second, Result>(
  run: (first: First, second: Second) => Result,
): (first: First, second?: Second) => Result {
  return (first, second) => {
    depth++
    try {
      return run(first, second as Second)
    } finally {
      if (--depth === 0) notes = undefined
    }
  }
}

/** A function that does more of the current run later on, when other runs may have come and gone. */
export function resumeLater(): <Result>(work: () => Result) => Result {
  const own = notes ?? new Map()
  if (depth > 0) notes = own
  return (work) => {
    const outer = notes
    notes = own
    depth++
    try {
      return work()
    } finally {
      depth--
      notes = outer
    }
  }
}

/** What `owner` remembers about the data of the current run. Outside a run it is new each time. */
export function scratch<Value>(owner: object, make: () => Value): Value {
  if (depth === 0) return make()
  notes ??= new Map()
  return cached(notes, owner, make) as Value
}
