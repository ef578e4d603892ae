import { expect } from 'vitest'
import { accepts, document, integer, json, object, ref, returns, string, usersApi } from './documents.js'

export const array = (items) => ({ type: 'array', items })
export const members = (...names) => ({ ...string, enum: names })
export const route = (operation, path = '/a') => document({ [path]: { post: operation } })
const query = (name, rest = {}) => ({ in: 'query', name, schema: string, ...rest })
export const user = (fields, others?) => usersApi(object(fields), others)

/** A cat with fields of its own and a dog, which share some others. */
export const pets = (cat, shared) => ({
  anyOf: [object({ kind: members('cat'), ...cat, ...shared }), object({ kind: members('dog'), ...shared })],
})

const petShop = (...names) =>
  document(
    { '/pets': { post: accepts(ref('Pet')) } },
    {
      Pet: { anyOf: names.map(ref) },
      ...Object.fromEntries(names.map((name) => [name, object({ kind: members(name) })])),
    },
  )

/** A title, an older and a newer document, and the instructions that undo the change. */
export const CASES = [
  [
    'a renamed field',
    user({ login: string }),
    user({ username: string }),
    ["schema('User').field('username').had({ name: 'login' })"],
  ],
  ['a new optional field', user({}), user({ 'age?': integer }), ["schema('User').field('age').didntExist()"]],
  [
    'a new required field',
    user({}),
    user({ age: integer }),
    ["schema('User').field('age').didntExist({ fill: todo })"],
  ],
  [
    'removed fields',
    user({ age: integer, 'bio?': { ...string, example: 'Hi', 'x-internal': true } }),
    user({}),
    [
      "schema('User').field('age').existedAs({ type: 'integer' }, { fill: todo, lossy: todo })",
      "schema('User').field('bio').existedAs({ type: 'string' }, { optional: true, lossy: todo })",
    ],
  ],
  [
    'a field that became required, where the older version has a default',
    user({ 'role?': { ...string, default: 'guest' } }),
    user({ role: string }),
    ["schema('User').field('role').had({ default: 'guest', optional: true })"],
  ],
  [
    'a tighter bound',
    user({ name: { ...string, maxLength: 99 } }),
    user({ name: { ...string, maxLength: 9 } }),
    ["schema('User').field('name').had({ maxLength: 99 }, { up: todo })"],
  ],
  [
    'a first bound, in a response alone',
    route(returns(object({ name: string }))),
    route(returns(object({ name: { ...string, maxLength: 9 } }))),
    ["endpoint('POST', '/a').response(200).field('name').didntHave('maxLength')"],
  ],
  [
    'a field that may now be null',
    user({ name: string }),
    user({ name: { anyOf: [string, { type: 'null' }] } }),
    ["schema('User').field('name').had({ nullable: false }, { down: todo })"],
  ],
  [
    'another type',
    user({ id: integer }),
    user({ id: string }),
    ["schema('User').field('id').had({ schema: { type: 'integer' } }, { up: todo, down: todo })"],
  ],
  [
    'members, also of a list',
    user({ role: members('guest', 'root'), tags: array(members('a')) }),
    user({ role: members('guest', 'admin'), tags: array(members('a', 'b')) }),
    [
      "schema('User').field('role').member('admin').had({ name: 'root' })",
      "schema('User').field('tags').member('b').didntExist({ as: todo })",
    ],
  ],
  [
    'a field inside a list inside a union',
    user({ pets: { anyOf: [array(object({ name: string })), { const: '' }] } }),
    user({ pets: { anyOf: [array(object({ name: string, 'age?': integer })), { const: '' }] } }),
    ["schema('User').field(['pets', 'age']).didntExist()"],
  ],
  [
    'a field of one of two branches that both could have it',
    user({ pet: { anyOf: [object({ cat: string }), object({ dog: string, 'age?': integer })] } }),
    user({ pet: { anyOf: [object({ cat: string, 'age?': integer }), object({ dog: string, 'age?': integer })] } }),
    [expect.stringMatching(/^schema\('User'\)\.field\('pet'\)\.had\(\{ schema: \{ anyOf/)],
  ],
  [
    'fields of a union: one that a single branch has, and others that changed alike in all',
    user({ pet: pets({ lives: integer }, { size: members('s'), 'chip?': integer }) }),
    user({ pet: pets({ lives: integer, 'toy?': string }, { size: members('s', 'm') }) }),
    [
      "schema('User').field(['pet', 'chip']).existedAs({ type: 'integer' }, { optional: true, lossy: todo })",
      "schema('User').field(['pet', 'size']).member('m').didntExist({ as: todo })",
      "schema('User').field(['pet', 'toy']).didntExist()",
    ],
  ],
  [
    'a field that every branch lost, which is no rename of one that a single branch gained',
    user({ pet: pets({}, { 'tag?': string }) }),
    user({ pet: pets({ 'tags?': string }, {}) }),
    [
      "schema('User').field(['pet', 'tag']).existedAs({ type: 'string' }, { optional: true, lossy: todo })",
      "schema('User').field(['pet', 'tags']).didntExist()",
    ],
  ],
  [
    'a field that a single branch lost',
    user({ pet: pets({ 'toy?': string }, {}) }),
    user({ pet: pets({}, {}) }),
    [expect.stringMatching(/^schema\('User'\)\.field\('pet'\)\.had\(\{ schema: \{ anyOf/)],
  ],
  [
    'a field in a record of lists',
    user({ files: { type: 'object', additionalProperties: array(object({ 'size?': integer })) } }),
    user({ files: { type: 'object', additionalProperties: array(object({})) } }),
    ["schema('User').field(['files', 'size']).existedAs({ type: 'integer' }, { optional: true, lossy: todo })"],
  ],
  [
    'a renamed component that also changed',
    user({ home: ref('Place') }, { Place: object({ city: string, zip: string }) }),
    user({ home: ref('Address') }, { Address: object({ city: string, zip: string, 'floor?': integer }) }),
    ["schema('Address').had({ name: 'Place' })", "schema('Address').field('floor').didntExist()"],
  ],
  [
    'a removed field whose schema is gone, and on a cycle',
    user({ 'team?': ref('Team') }, { Team: object({ lead: ref('User'), 'parent?': ref('Team') }) }),
    user({}),
    ["schema('User').field('team').existedAs(OlderTeam, { optional: true, lossy: todo })"],
  ],
  [
    'a field that points at a component which changes too',
    user({ a: ref('A'), b: ref('B') }, { A: object({ x: string, 'y?': string }), B: object({ x: string }) }),
    user({ a: ref('B'), b: ref('B') }, { B: object({ x: string, 'y?': string }) }),
    ["schema('B').field('y').didntExist()"],
  ],
  [
    'query parameters',
    route(returns(string, { parameters: [query('q', { required: true })] })),
    route(returns(string, { parameters: [query('search', { required: true })] })),
    ["endpoint('POST', '/a').query.field('search').had({ name: 'q' })"],
  ],
  [
    'the last query parameter',
    route(returns(string, { parameters: [query('q')] })),
    route(returns(string)),
    [
      "endpoint('POST', '/a').had({ querystring: { type: 'object', properties: { q: { type: 'string' } } } }, { lossy: todo })",
    ],
  ],
  [
    'statuses',
    route({ responses: { 200: json(object({})), 404: json(string) } }),
    route({ responses: { 201: json(object({ 'id?': string })), 422: json(integer) } }),
    [
      "endpoint('POST', '/a').had({ statusCode: 200 })",
      "endpoint('POST', '/a').response(201).field('id').didntExist()",
      "endpoint('POST', '/a').had({ response: { 404: { type: 'string' } } })",
      "endpoint('POST', '/a').had({ response: { 422: null } })",
    ],
  ],
  [
    'an error with another status and the same body',
    route({ responses: { 200: json(string), 400: json(integer) } }),
    route({ responses: { 200: json(string), 422: json(integer) } }),
    ["endpoint('POST', '/a').had({ statusCode: { 422: 400 } })"],
  ],
  [
    'a success and an error with other statuses',
    route({ responses: { 200: json(string), 400: json(integer) } }),
    route({ responses: { 201: json(string), 422: json(integer) } }),
    ["endpoint('POST', '/a').had({ statusCode: { 201: 200, 422: 400 } })"],
  ],
  [
    'another method',
    document({ '/a': { patch: accepts(string) } }),
    document({ '/a': { put: accepts(string) } }),
    ["endpoint('PUT', '/a').had({ method: 'PATCH' })"],
  ],
  [
    'a moved endpoint whose query changed too',
    route(returns(string, { parameters: [query('q')] }), '/a'),
    route(returns(string, { parameters: [query('search')] }), '/b'),
    ["endpoint('POST', '/b').had({ path: '/a' })", "endpoint('POST', '/b').query.field('search').had({ name: 'q' })"],
  ],
  [
    'an endpoint without schemas that moved with the rest of its path',
    document({ '/a': { get: returns(string), delete: { responses: { 204: { description: 'Done' } } } } }),
    document({ '/b': { get: returns(string), delete: { responses: { 204: { description: 'Done' } } } } }),
    ["endpoint('GET', '/b').had({ path: '/a' })", "endpoint('DELETE', '/b').had({ path: '/a' })"],
  ],
  [
    'a new branch with a tag, in a list',
    user({ pets: array(pets({}, {})) }),
    user({ pets: array({ anyOf: [...pets({}, {}).anyOf, object({ kind: members('fish'), fins: integer })] }) }),
    ["schema('User').field(['pets', 'kind']).member('fish').didntExist({ omit: todo })"],
  ],
  [
    'a new named branch with a tag, in requests alone',
    petShop('Cat', 'Dog'),
    petShop('Cat', 'Dog', 'Fish'),
    ["schema('Pet').field('kind').member('Fish').didntExist()"],
  ],
  [
    'a new branch without a tag',
    user({ pet: pets({}, {}) }),
    user({ pet: { anyOf: [...pets({}, {}).anyOf, object({ fins: integer })] } }),
    [expect.stringMatching(/^schema\('User'\)\.field\('pet'\)\.had\(\{ schema: \{ anyOf/)],
  ],
  [
    'a field renamed in a single branch',
    user({ pet: pets({ toy: string }, {}) }),
    user({ pet: pets({ plaything: string }, {}) }),
    ["schema('User').field(['pet', 'plaything']).had({ name: 'toy' })"],
  ],
  [
    'a moved endpoint with a renamed parameter',
    route(
      returns(string, { operationId: 'x', parameters: [{ ...query('id'), in: 'path', required: true }] }),
      '/a/{id}',
    ),
    route(
      returns(string, { operationId: 'x', parameters: [{ ...query('key'), in: 'path', required: true }] }),
      '/b/{key}',
    ),
    ["endpoint('POST', '/b/:key').had({ path: '/a/:id' })"],
  ],
  [
    'an added and a removed endpoint',
    route(returns(string), '/a'),
    route(accepts(string), '/b'),
    ["endpoint('POST', '/a').existed()", "endpoint('POST', '/b').didntExist()"],
  ],
]
