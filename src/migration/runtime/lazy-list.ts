import { cached } from '../../cached.js'

/** A copy of a list that copies an item when it is read, and all of them when anything else is done to it. */
export function lazyList(source: readonly unknown[], copy: (item: unknown) => unknown): unknown[] {
  const items = new Map<number, unknown>()
  const itemAt = (index: number): unknown => cached(items, index, () => copy(source[index]))
  const isIndex = (key: string | symbol): boolean => key !== 'length' && Object.hasOwn(source, key)
  let isWhole = false
  const whole = (target: unknown[]): unknown[] => {
    if (!isWhole) for (const index of source.keys()) target[index] = itemAt(index)
    isWhole = true
    return target
  }
  return new Proxy<unknown[]>([], {
    get(target, key) {
      if (!isWhole && key === 'length') return source.length
      return !isWhole && isIndex(key) ? itemAt(Number(key)) : Reflect.get(target, key)
    },
    has: (target, key) => (!isWhole && isIndex(key)) || key in target,
    set: (target, key, value) => Reflect.set(whole(target), key, value),
    ownKeys: (target) => Reflect.ownKeys(whole(target)),
    deleteProperty: (target, key) => Reflect.deleteProperty(whole(target), key),
    defineProperty: (target, key, descriptor) => Reflect.defineProperty(whole(target), key, descriptor),
    getOwnPropertyDescriptor: (target, key) => Reflect.getOwnPropertyDescriptor(whole(target), key),
    preventExtensions: (target) => Reflect.preventExtensions(whole(target)),
  })
}
