import { ref, returns } from '../diff/documents.js'
import { read } from './apis.js'

export const keysOf = (pointer) =>
  pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))

export const nodeAt = (document, keys) => keys.reduce((node, key) => node?.[key], document)

/** RFC 7386. */
function merge(target, patch) {
  if (typeof patch !== 'object' || Array.isArray(patch)) return patch
  const merged = { ...target }
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete merged[key]
    else merged[key] = merge(merged[key], value)
  }
  return merged
}

/** A copy that shares whatever lies off the path. An edit that returns nothing removes the value. */
function update(node, [key, ...rest], edit) {
  const value = rest.length > 0 ? update(node[key], rest, edit) : edit(node[key])
  if (Array.isArray(node)) return value === undefined ? node.toSpliced(Number(key), 1) : node.with(Number(key), value)
  const { [key]: _, ...others } = node
  return value === undefined ? others : { ...node, [key]: value }
}

/** GitHub's patches are merge patches, or lists of `remove` and `replace` operations. */
export function applyPatch(document, { pointer, patch }) {
  if (!Array.isArray(patch)) return update(document, keysOf(pointer), (node) => merge(node, patch))
  return patch.reduce((result, { path, value }) => update(result, keysOf(pointer + path), () => value), document)
}

/** The changesets, oldest first, in an order that keeps the order of the patches on each node. */
export function changesets() {
  const patches = read('github/changesets')
  const ordered = new Set()
  const place = (name) => {
    for (const [index, patch] of patches.entries()) {
      if (patch.changeset !== name) continue
      const earlier = patches
        .slice(0, index)
        .filter((other) => other.pointer === patch.pointer && other.changeset !== name)
      // Examples are no part of the contract, and their patches commute.
      if (!patch.pointer.startsWith('/components/examples/')) for (const other of earlier) place(other.changeset)
    }
    ordered.add(name)
  }
  for (const { changeset } of patches) place(changeset)
  return [...ordered].map((name) => ({ name, patches: patches.filter((patch) => patch.changeset === name) }))
}

/** The components that some values refer to, directly or through others. */
function componentsFor(document, values) {
  const refsIn = (value) => JSON.stringify(value ?? null).match(/(?<="\$ref":")#\/components\/[^"]+/g) ?? []
  const refs = new Set(refsIn(values))
  const components = { schemas: {} }
  for (const pointer of refs) {
    const [, group, name] = keysOf(pointer)
    components[group] = { ...components[group], [name]: document.components[group][name] }
    for (const inner of refsIn(components[group][name])) refs.add(inner)
  }
  return components
}

/**
 * The part of a document that some patches touch, before and after them: the patched operations, and a route
 * `GET /schemas/NAME` for each patched schema. The whole is too large to draft and check 23 times.
 */
export function excerpts(older, newer, patches) {
  const pathsOf = (document) => {
    const paths = {}
    for (const [group, first, second] of patches.map(({ pointer }) => keysOf(pointer))) {
      if (group === 'paths') paths[first] = { ...paths[first], [second]: document.paths[first][second] }
      else if (first === 'schemas') paths[`/schemas/${second}`] = { get: returns(ref(second)) }
    }
    return paths
  }
  const both = [pathsOf(older), pathsOf(newer)]
  return [older, newer].map((document, index) => ({
    openapi: document.openapi,
    info: document.info,
    paths: both[index],
    components: componentsFor(document, [both, componentsFor(older, both)]),
  }))
}
