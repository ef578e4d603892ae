import { expect, it } from 'vitest'
import { lockedProject, quickProject, usersApp } from '../cli/project.js'

const had = `endpoint('POST', '/users').had(
  {
    optionalBody: true,
    styles: { querystring: { ids: { explode: false } } },
    mediaTypes: { body: 'application/vnd.old+json', response: { 201: 'application/vnd.old+json' } },
  },
  { fill: { username: 'guest', age: 1 } },
),`
const source = usersApp
  .replace('instructions = [', `instructions = [${had}`)
  .replace('body: User,', "body: User, querystring: { type: 'object', properties: { ids: { type: 'array' } } },")

it('explains each on its own way', async () => {
  const { stdout } = await quickProject({ 'app.ts': source }).run('explain POST /users --at 2024-01-01')
  const [request, up, down] = stdout.split(/Up through|Down through/)
  expect(request).toContain('The body is optional.\n  ids is written as `ids=a,b`.')
  expect(up).toMatch(/takes `application\/json` instead.*now requires a body.*`ids=a&ids=b`/s)
  expect(up).not.toContain('answers 201')
  expect(down).toContain('answers 201')
  expect(down).not.toContain('requires a body')
})

it('locks each, and what the fill gives', async () => {
  const project = await lockedProject(source)
  expect((await project.run('check --strict')).code).toBe(0)
  for (const [before, after, message] of [
    ['optionalBody: true,', '', /is now required/],
    ['explode: false', "style: 'pipeDelimited'", /pipeDelimited/],
    ["body: 'application/vnd.old+json'", "body: 'text/json'", /vnd\.old/],
    ["'guest'", "'nobody'", /guest/],
  ]) {
    const changed = source.replace(before, after)
    project.write('app.ts', after === '' ? changed.replace(/fill: \{.*?\}/, '') : changed)
    expect(await project.run('check')).toMatchObject({ code: 1, stdout: expect.stringMatching(message) })
  }
})

it('passes a lock that calls a body required which Fastify lets be absent', async () => {
  const typed = usersApp.replace('body: User,', "body: { content: { 'application/json': { schema: User } } },")
  const project = await lockedProject()
  project.write('app.ts', typed)
  expect((await project.run('check --strict')).code).toBe(0)
  project.write('app.ts', typed.replace('response: {', 'optionalBody: true, response: {'))
  expect((await project.run('check --strict')).stdout).toContain('is now optional')
})
