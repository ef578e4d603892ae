import pg from 'pg'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { Database } from '../../example-app/database/database.js'
import { call, NEWEST, OLDEST, VERSIONS } from '../example-app/client.js'
import { startExample } from '../example-app/start-process.js'
import { startNginx, startPostgres } from './servers.js'

const replicas = []
let postgres: Awaited<ReturnType<typeof startPostgres>>
let client: pg.Client

beforeAll(async () => {
  postgres = await startPostgres()
  client = new pg.Client(postgres.url('postgres'))
  await client.connect()

  const start = async () => replicas.push(await startExample({ DATABASE_URL: postgres.url('postgres') }))
  // Both settle first, so that one failure does not leave the other process running.
  const starts = [start(), start()]
  await Promise.allSettled(starts)
  await Promise.all(starts)
})

afterAll(async () => {
  await Promise.all(replicas.map((replica) => replica.stop()))
  await client?.end()
  await postgres?.stop()
})

beforeEach(async () => {
  await client.query("update api_keys set pinned_version = $1 where name = 'Old shop'", [OLDEST])
})

/** A proxy with an empty cache, for one test. */
async function proxy(directives) {
  const nginx = await startNginx(replicas, directives)
  onTestFinished(nginx.stop)
  return nginx.url
}

const upgrade = (url) => call(`${url}/api-key/upgrade`, { key: 'key_old', body: { version: NEWEST } })
const ada = (url, options) => call(`${url}/customers/cus_ada`, options)

describe('behind a caching nginx', () => {
  it("never gives a client another version's answer", async () => {
    const url = await proxy()
    const asked = [...VERSIONS, '2023-05-05', 'latest'].flatMap((version) =>
      ['/customers/cus_ada', '/charges/ch_cards', '/events', '/openapi.json'].map((path) => ({ version, path })),
    )
    const reached = new Set()

    for (const { version, path } of asked) {
      reached.add((await call(url + path, { version })).headers.get('x-replica'))
    }
    await Promise.all(
      asked.map(async ({ version, path }) => {
        const [cached, direct] = await Promise.all([url, replicas[0].url].map((base) => call(base + path, { version })))
        expect([cached.status, cached.version, cached.body]).toEqual([200, direct.version, direct.body])
        if (path !== '/openapi.json') expect(cached.headers.get('x-cache')).toBe('HIT')
      }),
    )
    expect(reached).toEqual(new Set(replicas.map((replica) => new URL(replica.url).host)))
  })

  it('would mix versions up if the cache ignored Vary', async () => {
    const url = await proxy('proxy_ignore_headers Vary;')
    await ada(url, { version: NEWEST })
    expect((await ada(url, { version: OLDEST })).version).toBe(NEWEST)
  })

  it('does not answer a missing or bad version from the cache', async () => {
    const url = await proxy()
    await ada(url, { version: NEWEST })
    expect((await ada(url)).body.code).toBe('API_VERSION_MISSING')
    expect((await ada(url, { version: 'banana' })).body.code).toBe('API_VERSION_INVALID')
  })

  it('keeps keys with different pins apart, even in a cache that ignores Cache-Control', async () => {
    const url = await proxy('proxy_ignore_headers Cache-Control;')
    for (const cache of ['MISS', 'HIT']) {
      const answers = [await ada(url, { key: 'key_old' }), await ada(url, { key: 'key_new' })]
      expect(answers.map(({ headers }) => headers.get('x-cache'))).toEqual([cache, cache])
      expect(answers).toMatchObject([{ body: { name: 'Ada Lovelace' } }, { body: { first_name: 'Ada' } }])
    }
  })

  it('serves an upgraded pin at once, from both processes', async () => {
    const url = await proxy()
    expect((await ada(url, { key: 'key_old' })).version).toBe(OLDEST)

    await upgrade(url)

    const answers = [await ada(url, { key: 'key_old' }), await ada(url, { key: 'key_old' })]
    expect(answers.map(({ version }) => version)).toEqual([NEWEST, NEWEST])
    expect(new Set(answers.map(({ headers }) => headers.get('x-replica'))).size).toBe(2)
  })
})

describe('two processes on one database', () => {
  it('holds a pin upgraded through one process on the other', async () => {
    const [first, second] = replicas
    expect(await ada(second.url, { key: 'key_old' })).toMatchObject({ version: OLDEST, body: { name: 'Ada Lovelace' } })
    await upgrade(first.url)
    expect(await ada(second.url, { key: 'key_old' })).toMatchObject({ version: NEWEST, body: { first_name: 'Ada' } })
  })

  it('never refunds more than the charge, whichever process and version is asked', async () => {
    const line_items = [{ description: 'Tape', quantity: 1, unit_amount: 1000 }]
    const { body: charge } = await call(`${replicas[0].url}/charges`, {
      version: NEWEST,
      body: { buyer: 'cus_ada', currency: 'usd', line_items },
    })

    const answers = await Promise.all(
      Array.from({ length: 12 }, (_, index) => {
        const [version, path] = index % 4 < 2 ? [OLDEST, 'refund'] : [NEWEST, 'refunds']
        return call(`${replicas[index % 2].url}/charges/${charge.id}/${path}`, { version, body: { amount: 250 } })
      }),
    )

    expect(answers.filter(({ status }) => status < 300)).toHaveLength(4)
    expect(answers.filter(({ status }) => status === 409)).toHaveLength(8)
  })

  it('migrates and seeds an empty database once, when many open it at the same moment', async () => {
    await client.query('create database empty')
    const databases = Array.from({ length: 8 }, () => new Database({ url: postgres.url('empty') }))
    onTestFinished(() => Promise.all(databases.map((database) => database.close())))

    const customers = await Promise.all(databases.map((database) => database.all('select id from customers')))

    expect(customers).toEqual(databases.map(() => [{ id: 'cus_ada' }]))
  })

  it('goes on after the database has dropped its connections', async () => {
    await client.query(
      "select pg_terminate_backend(pid) from pg_stat_activity where usename = 'payments' and datname = 'postgres' and pid <> pg_backend_pid()",
    )
    for (const { url } of replicas) {
      await vi.waitFor(async () => expect((await ada(url, { key: 'key_old' })).status).toBe(200), 10_000)
    }
  })
})
