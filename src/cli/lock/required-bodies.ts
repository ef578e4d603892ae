import { operationsOf, withOperation } from '../../openapi/path-item.js'
import type { VersionedApi } from '../../plugin/api.js'
import { isRecord, mapValues, own } from '../../schema/schema.js'
import type { Contract } from './contract.js'
import { LOCK_KEY } from './header.js'
import { addressOf } from './promised.js'
import { shapesByAddress } from './route-shapes.js'

/** Release 0.1.0 locked every body as required. That is no difference, unless the app says that the body is optional. */
export function withBodiesAsLocked(api: VersionedApi, current: Contract, locked: Contract): Contract {
  const shapes = shapesByAddress(api, current[LOCK_KEY].version)
  const paths = mapValues(current.paths, (item, path) => {
    const before = new Map(operationsOf(own(locked.paths, path) ?? {}))
    return operationsOf(item).reduce((result, [method, operation]) => {
      const [was, now] = [before.get(method)?.requestBody, operation.requestBody]
      const isDeclared = shapes.get(addressOf(`${method} ${path}`))?.notes.optionalBody !== undefined
      if (isDeclared || !isRecord(was) || !isRecord(now) || was.required !== true) return result
      return withOperation(result, method, { ...operation, requestBody: { ...now, required: true } })
    }, item)
  })
  return { ...current, paths }
}
