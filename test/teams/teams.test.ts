import { execFileSync, spawnSync } from 'node:child_process'
import { cpSync } from 'node:fs'
import { beforeAll, describe, expect, it } from 'vitest'
import { expectRefusal, quickProject } from '../cli/project.js'
import { messages, statuses } from '../cli/sample.js'

const RELEASED = '2024-01-01'
const UPCOMING = '2099-01-01'
const fileOf = (version) => `api-versions.lock/${version}.json`

// Each field is far enough from the next for git to merge edits to both.
const source = `import Fastify from 'fastify'
import { apiVersions } from 'fastify-api-versions'
import { versions } from './versions.js'

const properties = {
  price: { type: 'number' },
  // The buyer.
  login: { type: 'string' },
  // Anything else.
}
const Order = { $id: 'Order', type: 'object', properties }

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions, docs: false })
  app.post('/orders', { schema: { body: Order, response: { 200: Order } } }, async (request) => request.body)
  return app
}
`

const work = {
  cents: {
    edit: ["price: { type: 'number' },", "cents: { type: 'integer' },\n  coupon: { type: 'string' },"],
    instruction: `field('cents').had({ name: 'price', schema: { type: 'number' } },
      { up: (price) => Math.round(price * 100), down: (cents) => cents / 100 })`,
  },
  username: {
    edit: ["login: { type: 'string' },", "username: { type: 'string' },\n  country: { type: 'string' },"],
    instruction: "field('username').had({ name: 'login' })",
  },
}

const released = `new Version('${RELEASED}')`
const dated =
  (date, more = '') =>
  (changes) =>
    `versions: [new Version('${date}', { changes: [${changes}]${more} }), ${released}]`
const places = {
  head: (changes) => `head: [${changes}], versions: [${released}]`,
  preview: dated('2025-01-01', ', preview: true'),
  upcoming: dated(UPCOMING),
  past: dated('2025-01-01'),
}

function team(from?) {
  const app = quickProject({ 'app.ts': source })
  if (from) cpSync(from.root, app.root, { recursive: true })
  const env = { PATH: process.env.PATH, HOME: app.root, GIT_CONFIG_NOSYSTEM: '1' }
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com']
  const git = (...args) =>
    execFileSync('git', [...identity, ...args], { cwd: app.root, env, encoding: 'utf8', stdio: 'pipe' })
  return Object.assign(app, {
    git,
    declare(bundle, names = []) {
      const imports = names.map((name) => `import { ${name} } from './${name}.js'\n`).join('')
      const header = `import { Version, VersionBundle } from 'fastify-api-versions'\n${imports}`
      app.write('versions.ts', `${header}export const versions = new VersionBundle({ ${bundle} })\n`)
    },
    async commit(message) {
      expect(await app.run('lock')).toMatchObject({ code: 0 })
      git('add', '.')
      git('commit', '-m', message)
    },
    /** Returns the files in conflict. */
    join(...command) {
      expect(spawnSync('git', [...identity, ...command], { cwd: app.root, env }).status).toBe(1)
      return git('diff', '--name-only', '--diff-filter=U').trim().split('\n')
    },
  })
}

/** Two branches of a released app, each with one change in the same place, one new field, and its lock committed. */
async function branches(place) {
  const app = team()
  app.git('init', '-b', 'main')
  app.declare(`versions: [${released}]`)
  await app.commit('Release')
  for (const [name, { edit, instruction }] of Object.entries(work)) {
    app.git('switch', '-c', name, 'main')
    app.edit('app.ts', ...edit)
    app.write(
      `${name}.ts`,
      `import { schema, VersionChange } from 'fastify-api-versions'
      export class ${name} extends VersionChange {
        description = 'A change.'
        instructions = [schema('Order').${instruction}]
      }`,
    )
    app.declare(place(name), [name])
    await app.commit(name)
  }
  return app
}

const BOTH = ['cents', 'username']

describe.each(['head', 'preview'])('two branches that each add a change under %s', (name) => {
  it('merge and release with no --force, and keep what either has promised', async () => {
    const app = await branches(places[name])
    expect(app.join('merge', 'cents')).toEqual([fileOf(RELEASED), 'versions.ts'])
    app.declare(places[name](BOTH), BOTH)
    expectRefusal(await app.run('check'), /merge conflict.*api-versions lock/)

    const careless = team(app)
    careless.edit('app.ts', /coupon.*/, '')
    expect(await careless.run('lock')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('"coupon" was removed'),
    })

    await app.commit('Merge')
    expect(app.read(fileOf(RELEASED))).toMatch(/country.*coupon.*login.*price/s)
    app.declare(places.past(BOTH), BOTH)
    expect(await app.json('lock')).toMatchObject({ ok: true, written: [fileOf('2025-01-01')] })
  })
})

describe('two branches that each add and lock the same date, which has not come', () => {
  let locked: ReturnType<typeof team>
  beforeAll(async () => {
    locked = await branches(places.upcoming)
  })

  function merging(order = BOTH, command = ['merge', 'cents']) {
    const app = team(locked)
    expect(app.join(...command)).toEqual([fileOf(RELEASED), fileOf(UPCOMING), 'versions.ts'])
    app.declare(places.upcoming(order), BOTH)
    return app
  }

  it('get the same lock with no --force, however the conflict is met and the changes are ordered', async () => {
    const left = merging(BOTH, ['-c', 'merge.conflictStyle=diff3', 'merge', 'cents'])
    const kept = merging(BOTH.toReversed(), ['rebase', 'cents'])
    kept.git('checkout', '--ours', 'api-versions.lock')
    expect(await kept.run('check')).toMatchObject({ code: 1, stdout: expect.stringContaining('has not come') })
    for (const app of [left, kept]) expect(await app.run('lock')).toMatchObject({ code: 0, stderr: '' })
    for (const version of [RELEASED, UPCOMING]) expect(kept.read(fileOf(version))).toBe(left.read(fileOf(version)))
    expect((await left.run('check --strict')).code).toBe(0)
  })

  it.each([
    ['a change', (app) => app.declare(places.upcoming('username'), BOTH), /"price" was removed/],
    ["a converter's factor", (app) => app.edit('cents.ts', '* 100', '* 10'), /cents was \d{4}, and is now \d{3}\b/],
  ])('are stopped when the merge loses %s, which the released version needs', async (_, spoil, message) => {
    const app = merging()
    spoil(app)
    const report = await app.json('lock')
    expect(report).toMatchObject({ ok: false, written: [] })
    expect(statuses(report)).toContain(`${RELEASED} broken`)
    expect(messages(report)).toContainEqual(expect.stringMatching(message))
  })

  it('can move the date with no --force', async () => {
    const app = team(locked)
    app.declare(dated('2099-02-01')('username'), ['username'])
    expect(await app.json('lock')).toMatchObject({
      ok: true,
      written: [fileOf('2099-02-01')],
      removed: [fileOf(UPCOMING)],
    })
  })
})

describe('a branch whose date the other has released', () => {
  it('is told to take a later one, which needs no --force', async () => {
    const app = await branches(places.past)
    app.join('merge', 'cents')
    app.declare(places.past(BOTH), BOTH)
    expect(await app.run('lock')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/2025-01-01 breaks.*under a later version/s),
    })
    app.git('checkout', '--theirs', fileOf('2025-01-01'))
    const later = "versions: [new Version('2025-02-01', { changes: [username] }), "
    app.declare(places.past('cents').replace('versions: [', later), BOTH)
    expect(await app.run('lock')).toMatchObject({ code: 0, stderr: '' })
  })
})
