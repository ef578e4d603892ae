/** The next number of a seeded sequence, from 0 up to but excluding 1. */
export type Random = () => number

/** A sequence that depends on the seed and the label alone, so that adding a route changes no other's payloads. */
export function seededRandom(seed: number, label: string): Random {
  let state = 0
  for (const character of `${seed} ${label}`) state = Math.imul(state ^ (character.codePointAt(0) ?? 0), 0x01000193)
  return () => {
    state = (state + 0x9e3779b9) | 0
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    const spread = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35)
    return ((spread ^ (spread >>> 16)) >>> 0) / 2 ** 32
  }
}

export function pick<Item>(items: readonly Item[], random: Random): Item | undefined {
  return items[Math.floor(random() * items.length)]
}
