import { describe, expect, it } from 'vitest'
import { lockedProject, usersApp } from './project.js'
import { messages, sampleProject } from './sample.js'

const withRoutes = (routes) => usersApp.replace('  return app', `${routes}\n  return app`)

describe('check', () => {
  it('names each route that it cannot read, in every format, and passes', async () => {
    const app = await lockedProject(
      withRoutes(`
        const response = { 200: User }
        const handler = async () => ({})
        const foreign = new (class Rules {})()
        const validatorCompiler = () => (value) => ({ value })
        app.put('/foreign', { schema: { body: foreign, querystring: foreign, response }, validatorCompiler }, handler)
        app.get('/_hidden_', { schema: { hide: true, response } }, handler)
        app.get('/bare', handler)
        app.get('/twice', { schema: { response }, constraints: { host: 'a.example' } }, handler)
        app.get('/twice', { schema: { response }, constraints: { host: 'b.example' } }, handler)
        app.get('/health', { config: { apiVersions: false } }, handler)`),
    )
    expect(await app.json('check --strict')).toMatchObject({
      ok: true,
      unguarded: [
        { method: 'GET', path: '/_hidden_', reason: 'it is hidden from documents' },
        { method: 'GET', path: '/bare', reason: 'it has no response schema' },
        { method: 'PUT', path: '/foreign', reason: expect.stringMatching(/body and querystring cannot be read/) },
        { method: 'GET', path: '/twice', reason: expect.stringContaining('same address') },
      ],
    })
    expect((await app.run('check')).stdout).toContain('Not guarded:\n  - GET /_hidden_: it is hidden from documents.')
    expect((await app.run('check --format markdown')).stdout).toContain('# Not guarded\n\n- GET /\\_hidden\\_: it is')
  })

  it('guards a stream that streamOf marks, and names one that it does not, as explain does', async () => {
    const SSE = 'text/event-stream'
    const route = `app.get('/feed', { schema: { response: { 200: { content: { '${SSE}': { schema: streamOf(User) } } } } } }, () => {})`
    const app = await lockedProject(
      usersApp
        .replace('schema,', 'schema, streamOf,')
        .replace('return app', `${route}\nreturn app`)
        .replace(
          'instructions = [',
          "instructions = [endpoint('GET', '/feed').convertResponse(({ body }) => { body.age += 1 }),",
        ),
    )
    const explained = async () => (await app.run('explain GET /feed --at 2024-01-01')).stdout
    expect(await app.json('check --strict')).toMatchObject({ ok: true, unguarded: [] })
    expect(await explained()).toContain(`200 as ${SSE} is a stream, and each of its events takes these steps.`)

    app.edit('app.ts', 'age += 1', 'age += 2')
    expect(await app.run('check')).toMatchObject({ code: 1, stdout: expect.stringContaining(SSE) })

    app.edit('app.ts', 'streamOf(User)', 'User')
    expect((await app.json('check')).unguarded).toMatchObject([
      { path: '/feed', reason: expect.stringContaining('streamOf') },
    ])
    expect(await explained()).toContain('without streamOf it is sent as head wrote it')
  })

  it('guards QUERY and custom methods, and drafts for them', async () => {
    const routes = `
      app.addHttpMethod('PURGE')
      const Filter = { type: 'object', required: ['term'], properties: { term: { type: 'string' } } }
      app.route({ method: 'QUERY', url: '/users', schema: { body: Filter, response: { 200: User } }, handler() {} })
      app.route({ method: 'PURGE', url: '/users', schema: { response: { 202: Address } }, handler() {} })`
    const app = await lockedProject(withRoutes(routes))
    app.edit('app.ts', /term/g, 'text')
    app.edit('app.ts', '202:', '200:')
    const { code, stdout } = await app.run('check')
    expect(code).toBe(1)
    expect(stdout).toContain("endpoint('QUERY', '/users').body.field('text').had({ name: 'term' }")
    expect(stdout).toContain("endpoint('PURGE', '/users').had({ statusCode: 202 })")
  })
})

describe('a lock in format 1 of an app with Zod schemas, a QUERY route and a converter', () => {
  it('passes with --strict, lists what it could not hold, and holds that once upgraded', async () => {
    const app = sampleProject('format-1-zod')
    expect(await app.json('check --strict')).toMatchObject({
      ok: true,
      notLocked: [
        'The schemas of GET /notes.',
        'The schemas of POST /notes.',
        'QUERY /notes.',
        'The schemas of GET /notes/{id}.',
        'The schemas of PUT /notes/{id}.',
        'The schemas of webhook POST noted.',
        'DropHeading (2025-01-01): the values of GET /notes/:id (200) going down.',
      ],
    })
    expect((await app.run('check')).stdout).toContain('Not yet locked')
    expect(await app.run('lock')).toMatchObject({ code: 0, stderr: '' })
    expect(await app.json('check --strict')).toMatchObject({ ok: true, notLocked: [] })
    app.edit('app.ts', 'tags:', 'labels:')
    app.edit('app.ts', 'z.string().max(80)', 'z.object({ cause: z.custom(() => true) })')
    const report = await app.json('check')
    expect(messages(report)).toContain('Note: field "tags" was removed.')
    expect(report.unguarded).toEqual([
      { method: 'GET', path: '/notes/:id', reason: 'a part of its 404 response cannot be read as JSON Schema' },
    ])
  })

  it('names a request that gains a refinement, which no contract shows', async () => {
    const app = sampleProject('format-1-zod')
    await app.run('lock')
    app.edit('app.ts', 'tags: z.array(z.string()', 'tags: z.array(z.string().refine((tag) => tag !== "")')
    const reason = expect.stringContaining('the refinements of its body')
    expect((await app.json('check')).unguarded).toEqual([
      { method: 'POST', path: '/notes', reason },
      { method: 'QUERY', path: '/notes', reason },
      { method: 'PUT', path: '/notes/:id', reason },
    ])
  })

  it('still guards the rest', async () => {
    const app = sampleProject('format-1-zod')
    app.edit('app.ts', '201: Note', '200: Note')
    app.edit('app.ts', 'response: { 200: count }', 'response: { 200: z.object({ sum: z.int() }) }, ')
    app.edit('app.ts', 'const count =', 'app.setSerializerCompiler(serializerCompiler)\n  const count =')
    const report = await app.json('check')
    expect(messages(report)).toContainEqual(expect.stringMatching(/POST \/notes.*201/))
    expect(messages(report)).toContainEqual(expect.stringMatching(/GET \/count.*"total" was removed/))
  })
})
