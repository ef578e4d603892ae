const isTree = (value) => typeof value === 'object' && value !== null

/** Every object and list in a value, once each. */
export function nodesOf(value, found = new Set()) {
  if (isTree(value) && !found.has(value)) {
    found.add(value)
    for (const child of Object.values(value)) nodesOf(child, found)
  }
  return found
}

/** A deep copy, in which each key of `swaps` gives way to its value. What was shared stays shared. */
export function copyWith(value, swaps = []) {
  const replacements = new Map(swaps)
  const copies = new Map()
  const copy = (original) => {
    const node = replacements.get(original) ?? original
    if (!isTree(node)) return node
    if (!copies.has(node)) {
      // Spreading keeps TypeBox's symbols.
      const fresh = Array.isArray(node) ? [...node] : { ...node }
      for (const key of Object.keys(fresh)) fresh[key] = copy(fresh[key])
      copies.set(node, fresh)
    }
    return copies.get(node)
  }
  return copy(value)
}

export function without(object, key) {
  const { [key]: _, ...rest } = object
  return rest
}

/** A slip of the fingers: the last two letters change places, or the last is doubled. */
export function misspell(word) {
  const swapped = word.replace(/([a-z])([a-z])$/i, '$2$1')
  return swapped === word ? word + word.at(-1) : swapped
}

export const LOWER_LIMITS = ['minimum', 'minLength', 'minItems']
export const UPPER_LIMITS = ['maximum', 'maxLength', 'maxItems']

export const limitsOf = (nodes) =>
  [...nodes].flatMap((node) =>
    [...LOWER_LIMITS, ...UPPER_LIMITS]
      .filter((keyword) => typeof node[keyword] === 'number')
      .map((keyword) => ({ node, keyword, limit: node[keyword] })),
  )
