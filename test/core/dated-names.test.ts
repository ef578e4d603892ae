import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fromAccept, fromPath, Version, VersionBundle } from 'fastify-api-versions'
import { loadVersions, pack, unpack } from 'fastify-api-versions/data'
import { describe, expect, it, onTestFinished } from 'vitest'
import { at, build, change, problemsOf, renameLogin, User, usersApp } from '../support/app.js'

const listed = (names, options) =>
  new VersionBundle({
    versions: names.map((name) => (typeof name === 'string' ? new Version(name) : name)),
    ...options,
  })

const dated = () =>
  listed(
    [
      new Version('2025-06-01-preview', { preview: true }),
      '2025-03-31.basil',
      '2025-01-15',
      new Version('2025-01', { changes: [change([renameLogin()])] }),
      '2024-09-30.acacia',
      '2024-05-01-preview',
      '2024-05-01',
    ],
    { schemas: [User] },
  )

describe('a client that sends', () => {
  it.each([
    ['2024-09-30.acacia', '2024-09-30.acacia'],
    ['2024-09-30', '2024-09-30.acacia'],
    ['2024/12/31', '2024-09-30.acacia'],
    ['2025-04-01.acacia', '2024-09-30.acacia'],
    ['2025-01', '2025-01'],
    ['2025-01-01', '2025-01'],
    ['2025-01-14', '2025-01'],
    ['2025-02', '2025-01-15'],
    ['2024-05-01', '2024-05-01'],
    ['2024-05-02', '2024-05-01-preview'],
    ['2025-06-01', '2025-03-31.basil'],
    ['latest', '2025-03-31.basil'],
    ['"2025-06-01-preview"', '2025-06-01-preview'],
  ])('%s gets %s', async (text, version) => {
    const { headers, body } = await (await usersApp({}, dated())).inject({ url: '/users/1', headers: at(text) })
    expect([headers['x-api-version'], body.includes('login')]).toEqual([version, version.startsWith('2024')])
  })

  it.each([
    ['2024-09-30.banana', 'API_VERSION_UNSUPPORTED', 'does not exist'],
    ['2024-09-29.acacia', 'API_VERSION_UNSUPPORTED', 'is before the oldest'],
    ['2024-04', 'API_VERSION_UNSUPPORTED', 'is before the oldest'],
    ['2024-13', 'API_VERSION_INVALID', 'is not a date'],
    ['2024-02-30.acacia', 'API_VERSION_INVALID', 'is not a date'],
  ])('%s is refused', (text, code, cause) => {
    expect(() => dated().resolve(text)).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining(cause) }),
    )
  })

  it('a date alone is refused without the waterfall', async () => {
    const app = await usersApp({ waterfall: false }, dated())
    expect((await app.inject({ url: '/users/1', headers: at('2024-09-30') })).json().code).toBe(
      'API_VERSION_UNSUPPORTED',
    )
  })

  it('a dated name in the path or in Accept gets it', async () => {
    const from = [fromPath(), fromAccept({ vendor: 'acme' })]
    const app = await build(
      listed(['2025-01', '2024-09-30.acacia']),
      (app) => app.get('/:version', async (request) => request.apiVersion),
      { from },
    )
    const accept = 'application/vnd.acme.2024-09-30.acacia+json'
    expect((await app.inject({ url: '/2024-09-30.acacia', headers: { accept } })).body).toBe('2024-09-30.acacia')
    expect((await app.inject('/v2025-02')).body).toBe('2025-01')
  })

  it('a month or a suffix to a bundle of days, or any other date to one of labels, is refused as before', () => {
    for (const text of ['2025-03', '2025-01-01.acacia'])
      expect(() => listed(['2025-01-01']).resolve(text)).toThrow('is not a date')
    expect(() => listed(['2024-01', '2025-01'], { format: 'string' }).resolve('2025-02')).toThrow('does not exist')
  })
})

it.each([
  [['2025-01', '2025-01-15'], 'Version 2025-01-15 is listed after the older 2025-01.'],
  [['2024-09-30.z', '2024-10-01.a'], 'is listed after the older'],
  [['2025-13'], 'is not a real date'],
  [['2025-01-5'], 'is not a real date'],
  [['2025-01-01acacia'], 'is not a real date'],
])('start-up refuses %j', async (names, problem) => {
  expect(await problemsOf(listed(names))).toEqual([expect.stringContaining(problem)])
})

it('shows a day or a month in the changelog and its feed', async () => {
  const app = await usersApp({}, dated())
  const page = (await app.inject('/changelog')).body
  expect(page).toContain('<time datetime="2025-01">January 2025</time>')
  expect(page).toContain('<time datetime="2024-09-30">September 30, 2024</time>')
  const feedOf = async (app) => (await app.inject('/changelog.atom')).body
  expect(await feedOf(app)).toContain('<updated>2025-01-01T00:00:00Z</updated>')
  expect(await feedOf(await usersApp({}, listed(['2025-01'], { format: 'string' })))).toContain('<updated>1970')
})

it('labels stored data with the name, and knows a newer one by its date', () => {
  const versions = dated()
  const packed = pack(versions, User, { username: 'ada' }, { version: '2024-09-30' })
  expect(packed.$version).toBe('2024-09-30.acacia')
  expect(unpack(versions, packed)).toEqual({ username: 'ada' })
  for (const [$version, code] of [
    ['2025-09-30.clover', 'API_DATA_VERSION_TOO_NEW'],
    ['2025-04', 'API_DATA_VERSION_TOO_NEW'],
    ['2024-10-28.acacia', 'API_DATA_UNKNOWN_VERSION'],
  ]) {
    expect(() => unpack(versions, { ...packed, $version })).toThrow(expect.objectContaining({ code }))
  }
})

it('orders folders by their dates, and asks for the order of two with one date', async () => {
  const root = mkdtempSync(join(tmpdir(), 'dated-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  for (const name of ['2025-01-15', '2025-01.beta', '2024-09-30', '2024-09-30.acacia']) mkdirSync(join(root, name))
  await expect(loadVersions(root)).rejects.toThrow('2024-09-30.acacia has no place in the order')
  const { versions } = await loadVersions(root, {
    versions: [new Version('2024-09-30'), new Version('2024-09-30.acacia')],
  })
  expect(versions.map(String)).toEqual(['2025-01-15', '2025-01.beta', '2024-09-30', '2024-09-30.acacia'])
})
