import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import Fastify from 'fastify'
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest'
import { call, NEWEST, OLDEST } from './client.js'
import { startExample } from './start-process.js'

const DATA_DIR = mkdtempSync(join(tmpdir(), 'payments-'))
let server: Awaited<ReturnType<typeof startExample>>

beforeAll(async () => {
  server = await startExample({ DATA_DIR })
})

afterAll(async () => {
  await server?.stop()
  rmSync(DATA_DIR, { recursive: true })
})

/** Sends what a curl line would, so that the suite needs only Node. */
function sendCurl(line) {
  const args = line.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''))
  const options = {
    header: { type: 'string', short: 'H', multiple: true },
    data: { type: 'string', short: 'd' },
    request: { type: 'string', short: 'X' },
  }
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true })
  const headers = values.header.map((header) => header.split(': '))
  return fetch(positionals[1], { method: values.request ?? (values.data ? 'POST' : 'GET'), headers, body: values.data })
}

it('listens on loopback, and prints URLs that answer', async () => {
  expect(new URL(server.url).hostname).toBe('127.0.0.1')
  const pages = server.output().match(/(?<= {2})http\S+/g)
  expect(pages).toHaveLength(4)
  for (const page of [server.url, ...pages]) expect((await fetch(page)).status, page).toBe(200)
})

it('prints curl lines that work', async () => {
  const served = []
  for (const line of server.output().match(/curl .*/g)) {
    const response = await sendCurl(line)
    expect(response.status, line).toBe(200)
    served.push(response.headers.get('x-api-version'))
  }
  expect(served).toEqual([NEWEST, OLDEST, OLDEST, NEWEST, OLDEST, OLDEST, NEWEST])
})

it('answers the curl lines of its README', async () => {
  const readme = readFileSync(new URL('../../example-app/README.md', import.meta.url), 'utf8')
  const answers = []
  for (const line of readme.match(/(?<=^ {4})curl .*/gm)) {
    answers.push(await (await sendCurl(line.replace('localhost:3000', server.url))).json())
  }
  expect(answers).toMatchObject([
    { expanded: { customer: { name: 'Ada Lovelace' } } },
    { customer: 'cus_ada' },
    { data: [{ line_items: [{ qty: 2 }] }], next: expect.stringMatching(/^\/charges\?limit=1&starting_after=ch_/) },
    { locale: 'fr' },
    { name: 'Augusta Ada King' },
    { email: 'king@example.com', first_name: 'Augusta Ada', last_name: 'King', locale: 'fr' },
  ])
})

it('refuses to share its data folder with a second process', async () => {
  await expect(startExample({ DATA_DIR })).rejects.toThrow(/exited with 1.*Process \d+ is using/s)
})

it("refuses to start with a subscriber's version that does not exist", async () => {
  const starting = startExample({ DATA_DIR, WEBHOOK_URL: server.url, WEBHOOK_VERSION: 'banana' })
  await expect(starting).rejects.toThrow(/exited with 1.*banana/s)
})

it.each([
  ['SIGINT', 0],
  ['SIGKILL', null],
])('keeps its data through %s, and seeds only once', async (signal, code) => {
  await call(`${server.url}/customers`, { version: OLDEST, body: { name: signal, email: 'a@example.com' } })
  const before = await call(`${server.url}/customers`, { version: OLDEST })
  expect(before.body.data[0].name).toBe(signal)

  expect(await server.stop(signal)).toBe(code)
  server = await startExample({ DATA_DIR })

  expect((await call(`${server.url}/customers`, { version: OLDEST })).body).toEqual(before.body)
})

it('posts events to WEBHOOK_URL, in WEBHOOK_VERSION', async () => {
  const events = []
  const subscriber = Fastify().post('/hooks', async ({ body }) => events.push(body))
  onTestFinished(() => subscriber.close())
  const WEBHOOK_URL = `${await subscriber.listen({ host: '127.0.0.1', port: 0 })}/hooks`
  await server.stop()
  server = await startExample({ DATA_DIR, WEBHOOK_URL, WEBHOOK_VERSION: '2024-04-10' })

  await call(`${server.url}/customers`, { version: OLDEST, body: { name: 'Alan Turing', email: 'a@example.com' } })

  await vi.waitFor(() => expect(events).toMatchObject([{ data: { first_name: 'Alan' } }]), 10_000)
})
