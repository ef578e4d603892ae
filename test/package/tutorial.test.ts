import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import MarkdownIt from 'markdown-it'
import { beforeAll, describe, expect, it } from 'vitest'
import { manifest, run, scratch, tarball } from './packed.js'

const FILE_NAME = /^\/\/ (\w[\w./-]*\.ts)\n/
const blocks = new MarkdownIt()
  .parse(readFileSync(new URL('../../docs/tutorial.md', import.meta.url), 'utf8'), {})
  .flatMap(({ type, content }) => (type === 'fence' ? content : []))

/** The tutorial's files as a team that uses Zod writes them. */
function inZod(code) {
  const provider = "import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'"
  return code
    .replace(/import \{ Type \} from .*/, "import { z } from 'zod'")
    .replace(/import \{ type Static, Type \} from .*/, `${provider}\nimport { z } from 'zod'`)
    .replace(/, \{ \$id: ('\w+') \}\)/, ').meta({ id: $1 })')
    .replace(/Type\.(\w+)\(/g, (_, name) => `z.${name.toLowerCase()}(`)
    .replaceAll('Static<', 'z.infer<')
    .replace('= Fastify()', '$&.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)')
}

describe.each([
  ['TypeBox', ['@sinclair/typebox'], (code) => code, 'Type.String()'],
  ['Zod', ['zod', 'fastify-type-provider-zod'], inZod, 'z.string()'],
])('the tutorial, from the packed package, with %s', (_, packages, spell, text) => {
  const project = mkdtempSync(join(scratch, 'tutorial-'))
  const binary = (name, ...args) => run(project, join(project, 'node_modules/.bin', name), ...args)
  const read = (name) => readFileSync(join(project, name), 'utf8')
  const edit = (name, from, to) => writeFileSync(join(project, name), read(name).replace(from, to))
  const statusOf = (command) =>
    binary('api-versions', ...command.split(' ')).then(
      () => 0,
      ({ code }) => code,
    )

  // Each project has its own library alone.
  beforeAll(async () => {
    const settings = { private: true, type: 'module', 'api-versions': { app: 'app.ts' } }
    writeFileSync(join(project, 'package.json'), JSON.stringify(settings))
    const others = ['fastify', 'tsx', 'typescript', '@types/node', ...packages].map(
      (name) => `${name}@${manifest.devDependencies[name]}`,
    )
    await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', tarball, ...others)
  }, 900_000)

  it('goes from one version to two, and serves both', async () => {
    const statuses = []
    for (const block of blocks) {
      const name = FILE_NAME.exec(block)?.[1]
      // The change stays as `new` drafted it.
      if (name && !name.startsWith('changes/')) writeFileSync(join(project, name), spell(block))
      for (const [, command] of block.matchAll(/^npx api-versions (.*?) *(#.*)?$/gm)) {
        statuses.push(`${command.split(' ')[0]}: ${await statusOf(command)}`)
      }
    }
    expect(statuses).toEqual(['lock: 0', 'check: 1', 'new: 0', 'check: 0', 'verify: 0', 'lock: 0'])
    expect(await binary('tsx', 'try.ts')).toBe(
      '{"books":[{"title":"Emma","writer":"Austen"}]} {"books":[{"title":"Emma","author":"Austen"}]}\n',
    )
    await binary('tsc', ...'--noEmit --strict --skipLibCheck --module nodenext --target es2023 try.ts'.split(' '))
  })

  it("goes on to a third, whose draft is in the project's library", async () => {
    edit('schemas.ts', `title: ${text}, `, '')
    expect([await statusOf('check'), await statusOf('new DropTitle')]).toEqual([1, 0])
    expect(read('changes/drop-title.ts').replace(/\(\s+/g, '(')).toContain(`.existedAs(${text}`)

    edit('changes/drop-title.ts', /\b(fill|lossy):\s+(?:\(\) => )?todo\([^)]*\)/g, "$1: 'Untitled'")
    edit('versions.ts', 'versions: [', "versions: [new Version('2026-01-01', { changes: [DropTitle] }), ")
    edit('versions.ts', '\n\n', "\nimport { DropTitle } from './changes/drop-title.js'\n\n")
    const commands = ['check', 'verify --strict', 'lock', 'check --strict']
    for (const command of commands) await binary('api-versions', ...command.split(' '))
  })
})
