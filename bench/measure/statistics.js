export function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b)
  const position = (sorted.length - 1) * share
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]]
  return below + (above - below) * (position % 1)
}

export const median = (values) => quantile(values, 0.5)

/** Measures two contenders, which take turns to go first, so that a machine that drifts favours neither. */
export async function interleave(rounds, contenders, measure) {
  const pairs = []
  for (let round = 0; round < rounds; round++) {
    const pair = []
    for (const index of round % 2 === 0 ? [0, 1] : [1, 0]) pair[index] = await measure(contenders[index])
    pairs.push(pair)
  }
  return pairs
}

/** The first contender's `key` over the second's in each round, and the median of each side. */
export function compare(pairs, key, unit) {
  const figure = (index) => Number(median(pairs.map((pair) => pair[index][key])).toPrecision(3))
  return {
    ratios: pairs.map(([first, second]) => first[key] / second[key]),
    detail: `${figure(0)} against ${figure(1)} ${unit}`,
  }
}
