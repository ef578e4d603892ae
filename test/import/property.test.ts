import { expect, it } from 'vitest'
import { imported } from './imported.js'
import { edited, fullValue, leavesOf, randomDocument, randomOf } from './random-documents.js'

const [first, count] = [Number(process.env.SEED ?? 1), Number(process.env.RUNS ?? 15)]
const SEEDS = Array.from({ length: count }, (_, index) => first + index)

function messageOf(document, path, part) {
  const { requestBody, responses } = document.paths[path].post
  const [[type, { schema }]] = Object.entries((part === 'request' ? requestBody : responses[200]).content)
  return { type, value: fullValue(document, schema) }
}

it.each(SEEDS)('gives a random history back, and loses nothing without a question, from seed %i', async (seed) => {
  const random = randomOf(seed)
  const documents = [randomDocument(random)]
  while (documents.length < 4) documents.push(edited(random, documents.at(-1)))
  const head = documents.at(-1)
  let received: unknown
  const handlerOf = (path) => (request, reply) => {
    const { type, value } = messageOf(head, path, 'response')
    received = request.body
    return reply.type(type).send(value)
  }
  const handlers = Object.fromEntries(Object.keys(head.paths).map((path) => [`POST ${path}`, handlerOf(path)]))
  const { app, log, remainder, differences } = await imported(documents, handlers)
  expect(remainder).toEqual([])
  expect(await differences()).toEqual([])

  for (const index of [0, 1, 2]) {
    const crossed = documents.slice(index)
    for (const url of Object.keys(head.paths).filter((path) => crossed.every(({ paths }) => paths[path]))) {
      const { type, value } = messageOf(crossed[0], url, 'request')
      const headers = { 'x-api-version': `v${index + 1}`, 'content-type': type }
      received = undefined
      const response = await app.inject({ method: 'POST', url, headers, body: JSON.stringify(value) })
      const place = `v${index + 1} ${url} ${response.body}`
      if (received) expect(leavesOf(received).length, place).toBeGreaterThanOrEqual(leavesOf(value).length)
      if (response.statusCode !== 200) {
        expect(log.splice(0).join(), place).toMatch(/has no answer yet/)
        continue
      }
      const [own, ...newer] = crossed.map((document) => leavesOf(messageOf(document, url, 'response').value))
      const kept = own.filter((leaf) => newer.every((leaves) => leaves.includes(leaf)))
      expect(leavesOf(response.json()), place).toEqual(expect.arrayContaining(kept))
    }
  }
})
