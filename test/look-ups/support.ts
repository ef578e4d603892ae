import { Type } from '@sinclair/typebox'
import DataLoader from 'dataloader'

export const { Object: Obj, String: Str, Integer: Int, Optional: Opt, Array: List } = Type

export const Customer = Obj({ id: Str(), name: Str() }, { $id: 'Customer' })
export const Order = Obj({ id: Int(), customerId: Str() }, { $id: 'Order' })

export const order = (id) => ({ id, customerId: `c${id}` })
export const customer = (id) => ({ id, name: id.toUpperCase() })
export const tick = () => new Promise((resolve) => setImmediate(resolve))

/** A real DataLoader without a cache, and the keys of each query that it made. */
export function table(row = customer) {
  const queries = []
  const loader = new DataLoader(
    async (keys) => {
      queries.push([...keys])
      await tick()
      return keys.map((key) => row(key))
    },
    { cache: false },
  )
  return { queries, load: (key) => loader.load(key) }
}
