import { describe, expect, it } from 'vitest'
import { expectRefusal, quickProject, usersApp } from './project.js'

const inMonths = "schema(User).field('age').had({ schema: { type: 'number' } }, { up: (years) => years * 12 }), "
const faulty = usersApp.replace('instructions = [', `instructions = [${inMonths}`)

describe('verify', () => {
  it('exits 1 with the change at fault and a small payload, as text and as JSON', async () => {
    const app = quickProject({ 'app.ts': faulty })
    const { code, stdout } = await app.run('verify')
    expect(code).toBe(1)
    expect(stdout).toMatch(/^RenameLogin \(2025-01-01\) breaks the request of POST \/users\n {2}body\.age must be int/)
    expect(stdout).toMatch(/body: \{"login":"a?","age":-?[\d.]{1,5}\}\n/)
    expect(await app.json('verify --seed 7')).toMatchObject({
      ok: false,
      seed: 7,
      failures: [{ change: 'RenameLogin' }],
    })
  })

  it('leaves out the routes that it is told to, and refuses one that does not exist', async () => {
    const app = quickProject({ 'app.ts': faulty })
    expect(await app.run(['verify', '--skip', 'POST /users'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('No failures in 1 route'),
    })
    expectRefusal(await app.run(['verify', '--skip', 'POST /user']), /^error: There is no route.*"POST \/users"/)
  })

  it('says what it could not check', async () => {
    const app = quickProject({ 'app.ts': usersApp })
    app.edit('app.ts', 'instructions = [', "instructions = [endpoint('GET', '/raw').convertResponse(() => {}), ")
    app.edit('app.ts', 'return app', "app.get('/raw', async () => ({}))\nreturn app")
    expect(await app.run('verify')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Did not check the 200 response of GET /raw'),
    })
  })
})
