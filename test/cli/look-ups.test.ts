import { describe, expect, it } from 'vitest'
import { lockedProject, quickProject, usersApp } from './project.js'

const withInstructions = (...instructions) => usersApp.replace("had({ name: 'login' })", `$&, ${instructions.join()}`)
const filled = (name, fill) => `schema(User).field('${name}').existedAs({ type: 'string' }, { fill: ${fill} })`

describe('the command line, with look-ups', () => {
  it('locks what is steady, and lists the rest as not recorded', async () => {
    const app = await lockedProject(
      withInstructions(
        filled('nick', 'async (user) => user.username.toUpperCase()'),
        filled('team', 'async (user, { request }) => (await request.teams.load(user.username)).name'),
        filled('token', 'async () => String(Math.random())'),
        filled('page', '(_, { original }) => original.query.page'),
      ),
    )
    const { code, stdout } = await app.run('check --strict')
    expect(code).toBe(0)
    expect(stdout).toMatch(
      /Not recorded:\n.*needs a request, and gives two answers for one value \(page, team, token\)/,
    )
    app.edit('app.ts', 'toUpperCase', 'toLowerCase')
    expect(await app.run('check')).toMatchObject({ code: 1, stdout: expect.stringContaining('nick was') })
  })

  it('explains which way waits', async () => {
    const app = quickProject({ 'app.ts': withInstructions(filled('nick', 'async (user) => user.username')) })
    const { up, down } = await app.json('explain POST /users --at 2024-01-01')
    const waiting = (steps) => steps.flatMap(({ details }) => details).filter((line) => line.includes('look-up'))
    expect([waiting(up), waiting(down)]).toEqual([[], [expect.stringContaining('nick')]])
  })

  it('migrates a file in order, and rejects the records whose look-up fails', async () => {
    const up = `async (age) => { await new Promise((done) => setTimeout(done, 3 - age)); if (age === 2) throw new Error('No row'); return age * 10 }`
    const records = (key, ...ages) => ages.map((age) => `${JSON.stringify({ [key]: 'a', age })}\n`).join('')
    const app = quickProject({
      'app.ts': withInstructions(`schema(User).field('age').had({}, { up: ${up} })`),
      'in.jsonl': records('login', 0, 1, 2, 3),
    })
    const { code, stdout, stderr } = await app.run(
      'migrate in.jsonl --versions app.ts --schema User --from 2024-01-01 --out out.jsonl',
    )
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('No row')])
    expect(app.read('out.jsonl')).toBe(records('username', 0, 10, 30))
  })
})
