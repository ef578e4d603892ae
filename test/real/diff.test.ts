import { describe, expect, it } from 'vitest'
import { diff } from '../../src/diff/index.js'
import { ADYEN, countBy, read, STRIPE } from './apis.js'
import { applyPatch, keysOf, nodeAt } from './github-changesets.js'

const FILES = [
  ...ADYEN.map((version) => `adyen-checkout/${version}`),
  ...STRIPE.map((version) => `stripe/${version}`),
  'github/2022-11-28',
  'github/2026-03-10',
]

/** The same contract with no schema written alike, so that the diff has to read each one. */
function respelled(value, key?) {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) {
    const items = value.map((item) => respelled(item))
    return ['required', 'enum', 'anyOf', 'oneOf', 'parameters'].includes(key) ? items.reverse() : items
  }
  const entries = Object.entries(value).map(([name, inner]) => [
    name,
    name === 'default' && key !== 'properties' ? inner : respelled(inner, name),
  ])
  const isSchema = key !== 'properties' && (typeof value.type === 'string' || '$ref' in value)
  return Object.fromEntries([...entries.reverse(), ...(isSchema ? [['x-respelled', true]] : [])])
}

it.each(FILES)('finds nothing between %s and itself, however it is ordered', (file) => {
  expect(diff(read(file), read(file)).entries).toEqual([])
  expect(diff(read(file), respelled(read(file))).entries).toEqual([])
})

describe("GitHub's changesets as an answer key", () => {
  const older = read('github/2022-11-28')
  const { entries } = diff(older, read('github/2026-03-10'))

  /** The paths at which two JSON values differ, prose and examples aside. It knows nothing of the library's diff. */
  function changedPaths(before, after, path) {
    const [key, parent] = [path.at(-1), path.at(-2)]
    if (parent !== 'properties' && ['description', 'examples'].includes(key)) return []
    if (JSON.stringify(before) === JSON.stringify(after)) return []
    if (key === 'required' && Array.isArray(before)) {
      const names = [...before, ...after].filter((name) => before.includes(name) !== after.includes(name))
      return names.map((name) => [...path.slice(0, -1), 'properties', name])
    }
    if (key === 'enum' || typeof before !== 'object' || typeof after !== 'object') return [path]
    return Object.keys({ ...before, ...after }).flatMap((name) =>
      changedPaths(before[name], after[name], [...path, name]),
    )
  }

  function covers(path, entry) {
    const [group, first, second, part, status] = path
    const sameOwner =
      group === 'paths' ? entry.path === first && entry.method === second.toUpperCase() : entry.schema === second
    const field = path.filter((_, index) => path[index - 1] === 'properties').join('.')
    // Another component in a place shows as the fields in which the two differ.
    const sameField = path.at(-1) === '$ref' ? (entry.field ?? '').startsWith(field) : (entry.field ?? '') === field
    return (
      sameOwner && sameField && (group !== 'paths' || entry.message.includes(part === 'responses' ? status : 'body'))
    )
  }

  let document = older
  const patches = read('github/changesets').map((patch) => {
    const keys = keysOf(patch.pointer)
    const before = nodeAt(document, keys)
    document = applyPatch(document, patch)
    return { ...patch, paths: keys[1] === 'examples' ? [] : changedPaths(before, nodeAt(document, keys), keys) }
  })
  const paths = patches.flatMap((patch) => patch.paths)

  it('has 120 patches, of which those that only touch prose or examples change no contract', () => {
    expect(new Set(patches.map((patch) => patch.changeset)).size).toBe(23)
    expect(countBy(patches, (patch) => (patch.paths.length > 0 ? 'contract' : 'other'))).toEqual({
      contract: 97,
      other: 23,
    })
  })

  it('reports every place that a patch changes', () => {
    expect(paths.filter((path) => !entries.some((entry) => covers(path, entry)))).toEqual([])
  })

  it('reports nothing else', () => {
    expect(entries.filter((entry) => !paths.some((path) => covers(path, entry)))).toEqual([])
    expect(entries).toHaveLength(266)
  })
})
