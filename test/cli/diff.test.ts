import { once } from 'node:events'
import { createServer } from 'node:http'
import { describe, expect, it, onTestFinished } from 'vitest'
import { stringify } from 'yaml'
import { expectRefusal, quickProject, usersApp } from './project.js'

const documentOf = (properties) => ({
  openapi: '3.0.3',
  info: { title: 'Café', version: '1' },
  paths: {
    '/menu': {
      get: {
        responses: {
          200: { description: 'OK', content: { 'application/json': { schema: { type: 'object', properties } } } },
        },
      },
    },
  },
})
const older = documentOf({ crème: { type: 'string' }, size: { type: 'integer' } })
const newer = documentOf({ size: { type: 'integer' } })
const json = (value) => JSON.stringify(value, null, 2)
const files = { 'old.json': json(older), 'new.json': json(newer) }

describe('diff', () => {
  it('exits 1 only if something breaks, in each format', async () => {
    const here = quickProject(files, {})
    expect(await here.run('diff old.json new.json')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^1 breaking change:\n.*crème/),
    })
    expect(await here.run('diff old.json new.json --format markdown')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^## 1 breaking/),
    })
    expect(await here.json('diff old.json new.json')).toMatchObject({
      entries: [{ kind: 'field.removed', breaking: true }],
    })
    expect(await here.run('diff new.json old.json')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('1 compatible change'),
    })
    expect(await here.spawn('diff - old.json', { input: stringify(older) })).toEqual({
      code: 0,
      stdout: 'No differences.\n',
      stderr: '',
    })
  })

  it.each([
    ['a header', usersApp],
    [
      'Accept',
      usersApp.replace('fromPath', 'fromAccept').replace('{ versions })', '{ versions, from: fromAccept() })'),
    ],
    [
      'the path',
      usersApp.replace('{ versions })', "{ versions, from: fromPath('v') })").replaceAll("'/users", "'/:v/users"),
    ],
  ])('compares two versions of an app that are named in %s, and a file with a version', async (_, source) => {
    const app = quickProject({ 'app.ts': source })
    const { entries } = await app.json('diff 2024-01-01 latest')
    expect(entries.map(({ kind, field }) => `${kind} ${field}`).sort()).toEqual([
      'field.added username',
      'field.removed login',
    ])
    await app.run('openapi --at 2024-01-01 --out old.yaml')
    expect(await app.json('diff old.yaml 2025-01-01')).toEqual({ entries })
    expectRefusal(
      await app.run('diff 1999-01-01 latest'),
      /neither a file nor a version.*"1999-01-01" is before the oldest.*2025-01-01, 2024-01-01/,
    )
  })

  const utf16 = (text) => Buffer.from(text, 'utf16le')
  it.each([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['UTF-16, as PowerShell writes it', (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['big-endian UTF-16', (text) => utf16(`\ufeff${text}`).swap16()],
  ])('reads JSON and YAML with %s', async (_, save) => {
    const here = quickProject(
      { 'a.json': save(json(older)), 'a.yaml': save(stringify(older)), 'old.json': json(older) },
      {},
    )
    for (const file of ['a.json', 'a.yaml']) expect(await here.json(`diff ${file} old.json`)).toEqual({ entries: [] })
  })

  it.each([
    ['gone.json', undefined, /Cannot read gone\.json: it does not exist/],
    ['empty.yaml', '', /empty\.yaml is not OpenAPI: it is empty/],
    ['other.json', '{"name":"x"}', /other\.json is not OpenAPI: it has no "openapi"/],
    ['page.html', '<!doctype html><p>Not found</p>', /page\.html is not OpenAPI/],
    ['swagger.yaml', 'swagger: "2.0"', /swagger\.yaml is Swagger 2/],
    ['comma.json', '{\n"openapi": "3.1.0",\n}', /comma\.json is not valid JSON: .* on line 3/],
    ['comment.json', `// Exported\n${json(older)}`, /comment\.json is not valid JSON: Unexpected token '\/'/],
    ['tabs.yaml', 'openapi: 3.1.0\npaths:\n\t/a: {}', /tabs\.yaml is neither JSON nor valid YAML: .* on line 3/],
    ['latin.json', Buffer.from(json(older), 'latin1'), /latin\.json: Line 4: byte 0xE9/],
    ['dangling.json', json(documentOf({ size: { $ref: '#/nowhere' } })), /dangling\.json has a \$ref to nothing/],
    ['loop.yaml', 'openapi: 3.1.0\npaths: &a\n  /a: *a', /loop\.yaml .*contains itself/],
  ])('refuses %s', async (name, content, message) => {
    const here = quickProject({ ...files, ...(content !== undefined && { [name]: content }) }, {})
    expectRefusal(await here.run(`diff old.json ${name}`), message)
  })

  it('follows no reference to a server or to another file', async () => {
    let requests = 0
    const server = createServer((_, response) => response.end(json({ type: 'integer', requests: ++requests })))
    await once(server.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => void server.close())
    const url = `http://127.0.0.1:${server.address().port}/size.json`
    const here = quickProject({ ...files, 'size.json': '{"type":"integer"}' }, {})
    for (const $ref of [url, './size.json']) {
      here.write('linked.json', json(documentOf({ size: { $ref } })))
      expect((await here.run('diff linked.json linked.json')).code).toBe(0)
      expect((await here.json('diff new.json linked.json')).entries).not.toEqual([])
    }
    expectRefusal(await here.run(`diff ${url} new.json`), /Download it first/)
    expect(requests).toBe(0)
  })
})
