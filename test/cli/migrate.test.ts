import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, linkSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { decode, encode } from 'cborg'
import { describe, expect, it, vi } from 'vitest'
import { binary, execute, expectRefusal, project } from './project.js'

const bundle = `import { threadId } from 'node:worker_threads'
import { schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions/core'

const User = {
  $id: 'User',
  type: 'object',
  required: ['id', 'username'],
  properties: { id: { type: 'integer' }, username: { type: 'string' } },
}
export const Admin = { $id: 'Admin', allOf: [User, { properties: { level: { type: 'integer', default: 1 } } }] }

class RenameLogin extends VersionChange {
  description = 'The login is now the username.'
  instructions = [
    schema(User).had({ name: 'Account' }),
    schema(User).field('username').had({ name: 'login' }),
    schema(User).up((user) => {
      if (user.act === 'throw') throw new Error('No such team.')
      if (user.act === 'exit') process.exit(0)
      if (user.act === 'log') console.log('converting')
      if (user.act !== 'wait') return
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50)
      user.thread = threadId
    }),
  ]
}

export const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [RenameLogin] }), new Version('2024-01-01')],
})
`
const USERS = '--schema User --from 2024-01-01'
const OLD = '{"id":1,"login":"Zoë"}\n{"id":9007199254740993,"login":"bo"}\n'
const NEW = '{"id":1,"username":"Zoë"}\n{"id":9007199254740993,"username":"bo"}\n'
const many = (length, more = {}) =>
  Array.from({ length }, (_, id) => `${JSON.stringify({ id, login: 'x', ...more })}\n`).join('')
const lines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))

function store(files = {}) {
  const self = project({ 'versions.js': bundle, ...files }, { versions: 'versions.js' })
  const before = self.list('.')
  return { ...self, added: () => self.list('.').filter((name) => !before.includes(name)) }
}

describe('api-versions migrate', () => {
  it('migrates JSON Lines to head with a TypeScript bundle, and sums up', async () => {
    const app = store({ 'in.jsonl': OLD, 'typed.ts': `${bundle}\nexport type Unused = string` })
    const { code, stdout, stderr } = await app.run(`migrate in.jsonl --versions typed.ts ${USERS} --out out.jsonl`)
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    expect(stdout).toMatch(/^Migrated 2 of 2 records to head \(.* s\).\n {2}2 from 2024-01-01\nWrote out.jsonl.\n$/)
    expect([app.read('in.jsonl'), app.read('out.jsonl'), app.added()]).toEqual([OLD, NEW, ['out.jsonl']])
  })

  it('goes down, and finds the schema by an old name', async () => {
    const { stdout } = await store().run('migrate - --schema Account --from head --to 2024-06-01 --out -', {
      input: NEW,
    })
    expect(stdout).toBe(OLD)
  })

  it.each([
    ['a byte-order mark', `\ufeff${OLD}`],
    ['UTF-16LE and CRLF', Buffer.from(`\ufeff${OLD.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${OLD}`, 'utf16le').swap16()],
    ['blank lines and no last newline', `\n${OLD.replaceAll('\n', '\n \n').trimEnd()}`],
  ])('reads standard input with %s like a clean file', async (_, input) => {
    expect(await store().run(`migrate - ${USERS} --out -`, { input })).toMatchObject({ code: 0, stdout: NEW })
  })

  it('keeps the layout of JSON, and converts to the format that the output is named for', async () => {
    const app = store({
      'settings.json': '{\n\t"id": 1,\n\t"login": "ada"\n}',
      'export.json': OLD,
      'list.cbor': encode([{ id: 1, login: 'ada' }]),
    })
    await app.run('migrate settings.json --schema Admin --from 2024-01-01 --out a.json')
    await app.run(`migrate export.json ${USERS} --out b.json`)
    await app.run(`migrate list.cbor ${USERS} --out c.cbor`)
    await app.run(`migrate list.cbor ${USERS} --out d.json`)
    expect(app.read('a.json')).toBe('{\n  "id": 1,\n  "username": "ada",\n  "level": 1\n}\n')
    expect(app.read('b.json')).toBe(NEW)
    expect(decode(readFileSync(app.path('c.cbor')))).toEqual([{ id: 1, username: 'ada' }])
    expect(app.read('d.json')).toBe('[\n{"id":1,"username":"ada"}\n]\n')
  })

  it('detects versions, and counts them in a dry run that writes nothing', async () => {
    const app = store({ 'in.jsonl': `${OLD}${NEW}{"id":3}\n` })
    expect(await app.json('migrate in.jsonl --schema User --from detect --out out.jsonl --dry-run')).toEqual({
      records: 5,
      migrated: 4,
      rejected: 1,
      from: { '2024-01-01': 2, '2025-01-01': 2 },
      to: 'head',
      dryRun: true,
      out: null,
      rejects: null,
      errors: [{ line: 5, code: 'API_DATA_NO_FIT', reason: expect.stringContaining('nearest') }],
    })
    expect(app.added()).toEqual([])
  })

  it('repacks the documents in each record, and never waterfalls a newer one', async () => {
    const packed = ($type, $version, data) => ({ $type, $version, data })
    const old = packed('Account', '2024-01-01', { id: 1, login: 'ada' })
    const current = packed('User', '2025-01-01', { id: 1, username: 'ada' })
    const records = [old, { job: 7, args: [old] }, { ...current, $version: '2025-01-02' }, old.data]
    const app = store({ 'in.jsonl': records.map((record) => JSON.stringify(record)).join('\n') })
    const { errors } = await app.json('migrate in.jsonl --out out.jsonl')
    expect(lines(app.read('out.jsonl'))).toEqual([current, { job: 7, args: [current] }])
    expect(errors.map(({ code }) => code)).toEqual(['API_DATA_VERSION_TOO_NEW', 'API_DATA_NOT_PACKED'])
  })

  it.each([[''], [' --workers 2']])('reports each bad record, keeps it whole, and exits 1%s', async (workers) => {
    const bad = [
      ['{"id": 2, "login": \u001b[2J', /Not valid JSON/],
      ['{"id": "3", "login": "cy"}', /"id" must be integer/],
      ['{"id": 4, "login": "di", "username": "dy"}', /"username" is a field of other versions only/],
      ['{"id": 5, "login": "ed", "act": "throw"}', /RenameLogin \(2025-01-01\).*No such team/],
      [`{"id": 6, "login": "${'o'.repeat(200_000)}"}`, /larger than the limit of 1024 bytes/],
      ['{"id": 7, "login": "gi", "a": [[[]]]}', /deeper than the limit of 3 levels/],
    ]
    const kept = bad.map(([line]) => `${line}\n`).join('')
    const app = store({ 'in.jsonl': `${OLD}\n${kept}${OLD}` })
    const { code, stdout, stderr } = await app.run(
      `migrate in.jsonl ${USERS} --out out.jsonl --max-size 1k --max-depth 3${workers}`,
    )
    expect(code).toBe(1)
    expect(stdout).toContain('Rejected 6 records, kept whole in out.rejects.jsonl.')
    expect(stderr.trimEnd().split('\n')).toEqual(
      bad.map(([, reason], index) =>
        expect.stringMatching(new RegExp(`^in.jsonl, line ${index + 4}: .*${reason.source}`)),
      ),
    )
    expect(stderr).not.toContain('\u001b')
    expect(app.read('out.jsonl')).toBe(NEW + NEW)
    expect(app.read('out.rejects.jsonl')).toBe(kept)
  })

  it('shares even a small file among workers, and keeps its order', async () => {
    const app = store({ 'in.jsonl': many(40, { act: 'wait' }) })
    expect(await app.run(`migrate in.jsonl ${USERS} --out out.jsonl --workers 2`)).toMatchObject({ code: 0 })
    const records = lines(app.read('out.jsonl'))
    expect(records.map(({ id }) => id)).toEqual([...Array(40).keys()])
    expect(new Set(records.map(({ thread }) => thread)).size).toBe(2)
  })

  it('draws a progress bar on a terminal', async () => {
    const app = store({ 'in.jsonl': many(40, { act: 'wait' }), 'terminal.cjs': 'process.stderr.isTTY = true' })
    const env = { NODE_OPTIONS: '--require ./terminal.cjs', TERM: 'xterm' }
    const { stderr } = await app.run(`migrate in.jsonl ${USERS} --dry-run`, { env })
    expect(stderr).toMatch(/\[#+-+\] \d\d% \d+ records, 0 rejected/)
  })

  it('keeps what a converter logs out of piped records, and never replaces earlier rejects of a pipe', async () => {
    const app = store({ 'stdin.rejects.jsonl': 'earlier' })
    const { stdout, stderr } = await app.run(`migrate - ${USERS} --out -`, { input: `${many(1, { act: 'log' })}{}\n` })
    expect(lines(stdout)).toEqual([{ id: 0, username: 'x', act: 'log' }])
    expect(stderr).toMatch(/converting[\s\S]*Migrated 1 of 2/)
    expect([app.read('stdin.rejects.jsonl'), app.read('stdin.rejects-2.jsonl')]).toEqual(['earlier', '{}\n'])
  })

  it('takes no offence at a reader that leaves early', async () => {
    const piped = `{ "$0" migrate - ${USERS} --out -; echo "status $?" >&2; } | head -n 1`
    const { stdout, stderr } = await execute('sh', ['-c', piped, binary], { cwd: store().root, input: many(20_000) })
    expect([stdout, stderr]).toEqual(['{"id":0,"username":"x"}\n', expect.stringMatching(/\nstatus 0\n$/)])
  })

  it.each([
    [`in.jsonl ${USERS}`, /--out FILE/],
    [`none.jsonl ${USERS} --dry-run`, /Cannot read none.jsonl: it does not exist/],
    [`. ${USERS} --dry-run`, /it is a directory/],
    [`in.jsonl ${USERS} --out none/out.jsonl`, /its folder does not exist/],
    [`in.jsonl ${USERS} --out new/`, /Cannot write new\/: it is a directory/],
    [`in.jsonl ${USERS} --out a.jsonl --rejects ./a.jsonl`, /the same file/],
    [`in.jsonl ${USERS} --dry-run --workers 0`, /whole number/],
    [`in.jsonl ${USERS} --dry-run --max-size huge`, /such as 4096/],
    ['in.jsonl --from 2024-01-01 --dry-run', /--from needs --schema/],
    ['in.jsonl --schema Usr --from 2024-01-01 --dry-run', /Did you mean "User"/],
    ['in.jsonl --schema User --from 2031-01-01 --dry-run', /newer than the bundle/],
  ])('refuses the call: %s', async (call, message) => {
    const app = store({ 'in.jsonl': OLD })
    expectRefusal(await app.run(`migrate ${call}`), message)
    expect(app.added()).toEqual([])
  })
})

describe('the files of a migration', () => {
  it('never include the input, under any name', async () => {
    const app = store({ 'in.jsonl': OLD })
    symlinkSync('in.jsonl', app.path('soft.jsonl'))
    linkSync(app.path('in.jsonl'), app.path('hard.jsonl'))
    for (const flags of ['--out in.jsonl', '--out soft.jsonl', '--out out.jsonl --rejects hard.jsonl']) {
      expectRefusal(await app.run(`migrate in.jsonl ${USERS} ${flags}`), /is the input/)
    }
    const redirected = `exec "$0" migrate - ${USERS} --out in.jsonl < in.jsonl`
    expectRefusal(await execute('sh', ['-c', redirected, binary], { cwd: app.root }), /is the input/)
    expect(app.read('in.jsonl')).toBe(OLD)
  })

  it('include the rejects of an earlier run, which are pointed out and kept', async () => {
    const app = store({ 'in.jsonl': `[\n${OLD.replace('\n', ',\n')}]`, 'out.rejects.json': 'earlier' })
    const { code, stderr } = await app.run(`migrate in.jsonl ${USERS} --out out.jsonl`)
    expect([code, stderr]).toEqual([0, 'out.rejects.json is from an earlier run: this one rejected nothing.\n'])
    expect([app.read('out.jsonl'), app.read('out.rejects.json')]).toEqual([NEW, 'earlier'])
  })

  it('keep links and permissions', async () => {
    const app = store({ 'in.jsonl': `${OLD}{}`, 'real.jsonl': 'earlier' })
    symlinkSync('real.jsonl', app.path('out.jsonl'))
    chmodSync(app.path('in.jsonl'), 0o600)
    chmodSync(app.path('real.jsonl'), 0o640)
    await app.run(`migrate in.jsonl ${USERS} --out out.jsonl`)
    expect([lstatSync(app.path('out.jsonl')).isSymbolicLink(), app.read('real.jsonl')]).toEqual([true, NEW])
    expect(['real.jsonl', 'out.rejects.jsonl'].map((name) => statSync(app.path(name)).mode & 0o777)).toEqual([
      0o640, 0o600,
    ])
  })

  it.each(['SIGKILL', 'SIGTERM', 'SIGINT'])('stay as they were when the process gets %s halfway', async (signal) => {
    const app = store({ 'out.jsonl': 'earlier' })
    const child = spawn(binary, `migrate - ${USERS} --out out.jsonl`.split(' '), { cwd: app.root })
    try {
      child.stdin.on('error', () => {}).write(many(20_000))
      await vi.waitFor(() => expect(statSync(app.path(app.added()[0])).size).toBeGreaterThan(0), { timeout: 60_000 })
    } finally {
      child.kill(signal)
    }
    expect(await once(child, 'exit')).toEqual([null, signal])
    expect(app.read('out.jsonl')).toBe('earlier')
    expect(app.added()).toEqual(signal === 'SIGKILL' ? [expect.stringMatching(/^\.out\.jsonl\.\w+\.partial$/)] : [])
  })

  it.each([
    ['the output', many(2000), 'out.jsonl', /Cannot write out.jsonl: EFBIG/],
    ['the rejects', OLD + many(2000, { id: 'bad' }), 'out.jsonl', /Cannot write out.rejects.jsonl: EFBIG/],
    ['the copy of a stream', many(2000), '-', /Cannot write the copy of standard output in \/.*: EFBIG/],
  ])('stay as they were when there is no room for %s', async (_, input, out, message) => {
    const app = store({ 'in.jsonl': input, 'out.jsonl': 'earlier' })
    const limited = `ulimit -f 16 && exec "$0" migrate in.jsonl ${USERS} --out ${out}`
    expectRefusal(await execute('sh', ['-c', limited, binary], { cwd: app.root }), message)
    expect([app.read('out.jsonl'), app.added()]).toEqual(['earlier', []])
  })

  it.each([
    ['an array is cut off', '[{"id":1,"login":"a"},\n{"id":', '', /Cannot migrate stdin: Line 2: the input ends/],
    ['UTF-16 is broken', Buffer.from(`\ufeff${many(9000)}"\ud800"`, 'utf16le'), '', /Line 9001: 0xD800/],
    ['a converter ends the process', OLD + many(1, { act: 'exit' }), '', /ended the process/],
    ['a converter ends its worker', OLD + many(1, { act: 'exit' }), ' --workers 1', /exit/],
  ])('do not appear when %s', async (_, input, flags, message) => {
    const app = store()
    expectRefusal(await app.run(`migrate - ${USERS} --out out.json${flags}`, { input }), message)
    expect(app.added()).toEqual([])
  })

  it('do not replace a document with nothing when it is rejected', async () => {
    const app = store({ 'in.json': '{\n  "id": 1\n}\n', 'out.json': 'earlier' })
    expect(await app.run(`migrate in.json ${USERS} --out out.json`)).toMatchObject({ code: 1 })
    expect([app.read('out.json'), app.read('out.rejects.json')]).toEqual(['earlier', app.read('in.json')])
  })
})
