import { Resource } from './resource.js'

/** The date of the version that lies `back` versions before the newest. */
export const dateOf = (back) => new Date(Date.UTC(2025, 0, 1 - back)).toISOString().slice(0, 10)

export const createResources = (count) => Array.from({ length: count }, (_, number) => new Resource(number))

/**
 * Takes `resources` back through `versions` versions, and returns the changes of each, newest first. A version
 * changes up to three resources. The last resource never changes.
 */
export function rewind(resources, versions) {
  const changing = resources.slice(0, -1)
  const length = Math.min(3, changing.length)
  return Array.from({ length: versions }, (_, back) =>
    Array.from({ length }, (_, index) => {
      const resource = changing[(back * length + index) % changing.length]
      return { name: resource.name, declare: resource.stepBack() }
    }),
  )
}
