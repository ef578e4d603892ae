import { cached } from '../../cached.js'
import type { Fingerprints } from './fingerprints.js'
import type { Key } from './item-keys.js'

/** By the index of an item in the later list, its index in the earlier one. */
export type Pairs = Map<number, number>

/**
 * Finds the items of a list again after insertions, removals, edits and reordering. An item is itself if it is equal,
 * or has the keys that tell it from the others. Position alone proves nothing, as an item may have been replaced.
 */
export function pairItems(
  earlier: readonly unknown[],
  later: readonly unknown[],
  keysOf: (item: unknown) => Key[],
  prints: Fingerprints,
): Pairs {
  const pairs = pairEqual(
    earlier.map((item) => prints.of(item)),
    later.map((item) => prints.of(item)),
  )
  const taken = new Set(pairs.values())
  if (taken.size === earlier.length || taken.size === later.length) return pairs

  const keyed = (items: readonly unknown[], indexes: number[]): Keyed[] =>
    indexes.map((index) => ({ index, keys: keysOf(items[index]) }))
  const narrow = (known: Keyed[], edited: Keyed[], depth: number, isProven: boolean): void => {
    const isLast = known.every(({ keys }) => depth >= keys.length)
    if (isProven && (isLast || (known.length === 1 && edited.length === 1))) {
      const free = known.filter(({ index }) => !taken.has(index))
      if (free.length === edited.length)
        for (const [at, { index }] of free.entries()) pairs.set(edited[at]?.index ?? -1, index)
    } else if (!isLast) {
      const keyOf = ({ keys }: Keyed): string => `${prints.of(keys[depth]?.value)} ${keys[depth]?.path}`
      const rivals = grouped(known, keyOf)
      for (const [key, group] of grouped(edited, keyOf)) {
        narrow(rivals.get(key) ?? [], group, depth + 1, isProven || group[0]?.keys[depth]?.isEvidence === true)
      }
    }
  }
  const unpaired = [...later.keys()].filter((index) => !pairs.has(index))
  narrow(keyed(earlier, [...earlier.keys()]), keyed(later, unpaired), 0, false)
  return pairs
}

interface Keyed {
  index: number
  keys: Key[]
}

/** Among equals the position decides: first the ends that both lists share, then the order. */
function pairEqual(earlier: readonly number[], later: readonly number[]): Pairs {
  const pairs: Pairs = new Map()
  let [start, end, laterEnd] = [0, earlier.length, later.length]
  for (; start < Math.min(end, laterEnd) && earlier[start] === later[start]; start++) pairs.set(start, start)
  while (start < Math.min(end, laterEnd) && earlier[end - 1] === later[laterEnd - 1]) pairs.set(--laterEnd, --end)
  const waiting = grouped([...earlier.keys()].slice(start, end).reverse(), (index) => earlier[index])
  for (let index = start; index < laterEnd; index++) {
    const found = waiting.get(later[index])?.pop()
    if (found !== undefined) pairs.set(index, found)
  }
  return pairs
}

export function grouped<Item, By>(items: readonly Item[], by: (item: Item) => By): Map<By, Item[]> {
  const groups = new Map<By, Item[]>()
  for (const item of items) cached(groups, by(item), () => []).push(item)
  return groups
}
