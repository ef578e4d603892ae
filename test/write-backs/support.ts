import { Type } from '@sinclair/typebox'
import { expect } from 'vitest'
import { at, build, deepFreeze, V1 } from '../support/app.js'

export const { Object: Obj, String: Str, Integer: Int, Boolean: Bool, Literal, Optional, Union, Array: List } = Type

export const oneOf = (...members) => Union(members.map((member) => Literal(member)))

/** An app that keeps one value, which its PUT merges. `writeBack` has an old client read it, edit it and send it back. */
export async function storeApp(versions, type, initial, { body = type, merge = 'merge', options = {} } = {}) {
  let stored = deepFreeze(initial)
  const routes = (app) => {
    app.get('/', { schema: { response: { 200: type } } }, async () => initial)
    app.put('/', { schema: { body } }, async (request, reply) => {
      const update = deepFreeze(request.body)
      stored = await versions[merge](body, initial, update, { version: request.apiVersion, request })
      return reply.code(204).send()
    })
  }
  const app = await build(versions, routes, options)
  const put = (payload, version = V1) => app.inject({ method: 'PUT', url: '/', headers: at(version), payload })
  const writeBack = async (edit = () => {}, version = V1) => {
    const read = (await app.inject({ url: '/', headers: at(version) })).json()
    edit(read)
    const response = await put(read, version)
    expect([response.statusCode, response.body]).toEqual([204, ''])
    return stored
  }
  return { app, put, writeBack }
}

export const set = (fields) => (object) => Object.assign(object, fields)
