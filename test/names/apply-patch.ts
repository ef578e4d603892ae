import { isDeepStrictEqual } from 'node:util'

const keysOf = (pointer) =>
  pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))

/** RFC 6902. It throws where the patch fails. */
export function applyPatch(document, patch) {
  const root = { document: structuredClone(document) }
  const placeOf = (pointer, mustExist) => {
    const keys = ['document', ...keysOf(pointer)]
    const key = keys.pop()
    const holder = keys.reduce((value, each) => value?.[each], root)
    if (typeof holder !== 'object' || holder === null || (mustExist && !Object.hasOwn(holder, key)))
      throw new Error(`Nothing is at ${pointer}`)
    return [holder, key]
  }
  const get = (pointer) => structuredClone(Reflect.get(...placeOf(pointer, true)))
  const add = (pointer, value) => {
    const [holder, key] = placeOf(pointer, false)
    if (Array.isArray(holder)) holder.splice(key === '-' ? holder.length : Number(key), 0, value)
    else holder[key] = value
  }
  const remove = (pointer) => {
    const [value, [holder, key]] = [get(pointer), placeOf(pointer, true)]
    if (Array.isArray(holder)) holder.splice(Number(key), 1)
    else delete holder[key]
    return value
  }
  for (const { op, path, from, value } of structuredClone(patch)) {
    if (op === 'test' && !isDeepStrictEqual(get(path), value)) throw new Error(`The test of ${path} failed`)
    if (op === 'remove' || op === 'replace') remove(path)
    if (op === 'add' || op === 'replace') add(path, value)
    if (op === 'move' || op === 'copy') add(path, op === 'move' ? remove(from) : get(from))
  }
  return root.document
}
