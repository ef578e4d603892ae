import { isDeepStrictEqual } from 'node:util'
import { limitsOf, nodesOf, without } from '../mutations/tree.js'
import { REPLY } from './serve.js'

/**
 * What the right app answers in each old version: to the history's requests, and to variations of those that the
 * version accepts. It shares no code with `verify`.
 */
export async function recordAnswers(history, served) {
  const limits = limitsOf(nodesOf([history.routes.map(({ schema }) => schema), history.head, history.versions]))
  const [plain, varied] = [[], []]
  for (const version of Object.keys(history.versions).slice(1)) {
    for (const { method, url, requests = [{}], replies = [undefined] } of history.routes) {
      for (const [parts, reply] of requests.flatMap((parts) => replies.map((_, reply) => [parts, reply]))) {
        const record = async (parts) => {
          const call = { method, url, version, reply, parts }
          return { call, answer: await answerTo(call, served) }
        }
        plain.push(await record(parts))
        if (plain.at(-1).answer.status >= 400) continue
        for (const variation of variationsOf(parts, limits)) varied.push(await record(variation))
      }
    }
  }
  return [...plain, ...varied]
}

/** The first call that an app answers differently, if there is one. */
export async function findDifference(recorded, served) {
  for (const { call, answer } of recorded) {
    const wrong = await answerTo(call, served)
    if (!isDeepStrictEqual(wrong, answer)) return { call, right: answer, wrong }
  }
}

async function answerTo({ method, url, version, reply, parts }, { app, seen }) {
  const headers = { ...parts.headers, 'x-api-version': version, [REPLY]: reply }
  const response = await app.inject({ method, url, headers, query: parts.query, payload: parts.body })
  const status = response.statusCode
  // Another wording of a refusal is the same answer.
  if (status >= 400) return { status, saw: seen.pop() }
  return {
    status,
    saw: seen.pop(),
    body: response.body && response.json(),
    headers: without({ ...response.headers }, 'date'),
  }
}

/** The value with one field left out, or one number, text or list at or just beside a limit. */
function variationsOf(value, limits) {
  const sizes = (pattern) => [
    ...new Set(limits.flatMap(({ keyword, limit }) => (pattern.test(keyword) ? [limit - 1, limit, limit + 1] : []))),
  ]
  const lengths = (pattern) => sizes(pattern).filter((size) => size >= 0)
  if (typeof value === 'number') return sizes(/imum$/)
  if (typeof value === 'string') return lengths(/Length$/).map((length) => 'a'.repeat(length))
  if (typeof value !== 'object' || value === null) return []
  if (Array.isArray(value)) {
    return [
      ...lengths(/Items$/).map((length) => Array(length).fill(value[0])),
      ...variationsOf(value[0], limits).map((item) => value.with(0, item)),
    ]
  }
  return Object.entries(value).flatMap(([name, field]) => [
    without(value, name),
    ...variationsOf(field, limits).map((variation) => ({ ...value, [name]: variation })),
  ])
}
