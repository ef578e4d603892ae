/** Thrown when a random choice leads to something that a careful user would not declare. The caller tries again. */
export const UNFIT = Symbol('unfit')

export function need(condition) {
  if (!condition) throw UNFIT
}

/** Mulberry32. `stream` gives one seed several sequences that do not disturb each other. */
export function seeded(seed, stream = 0) {
  let state = Math.imul(seed, 0x9e3779b1) ^ Math.imul(stream + 1, 0x85ebca6b)
  function next() {
    state = (state + 0x6d2b79f5) | 0
    let mixed = Math.imul(state ^ (state >>> 15), state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }
  const int = (least, most) => least + Math.floor(next() * (most - least + 1))
  function pick(list) {
    need(list.length > 0)
    return list[int(0, list.length - 1)]
  }
  return {
    int,
    pick,
    chance: (odds) => next() < odds,
    times: (least, most, make) => Array.from({ length: int(least, most) }, (_, index) => make(index)),
    weighted: (pairs) => pick(pairs.flatMap(([weight, each]) => Array(weight).fill(each))),
    shuffle: (list) =>
      list
        .map((each) => [next(), each])
        .sort(([a], [b]) => a - b)
        .map(([, each]) => each),
  }
}
