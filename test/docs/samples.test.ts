import { execFile, spawnSync } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import MarkdownIt from 'markdown-it'
import ts from 'typescript'
import { afterAll, describe, expect, it } from 'vitest'

const root = fileURLToPath(new URL('../..', import.meta.url))
const MODULE = 'page.ts'
const FILE_NAME = /^\/\/ (\w[\w./-]*\.[cm]?[jt]s)\n/
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  target: 'es2023',
  types: ['node'],
  skipLibCheck: true,
  noEmit: true,
  allowImportingTsExtensions: true,
}

// Within the checkout, samples find its dependencies, and the package's own name leads to its build.
mkdirSync(join(root, '.tmp'), { recursive: true })
const scratch = mkdtempSync(join(root, '.tmp', 'samples-'))
afterAll(() => rmSync(scratch, { recursive: true, force: true }))

/**
 * The files that a page's `ts` blocks make. A block that starts with a comment such as `// versions.ts` is that
 * file, until a later block replaces it; the others are one module, in order, which also imports each file. Code keeps
 * the line that it has on the page.
 */
function filesOf(markdown) {
  const files = new Map()
  for (const { type, info, content, map } of new MarkdownIt().parse(markdown, {})) {
    if (type !== 'fence' || !/^(ts|typescript)\b/.test(info)) continue
    const name = FILE_NAME.exec(content)?.[1] ?? MODULE
    const before = (name === MODULE && files.get(name)) || ''
    files.set(name, before + '\n'.repeat(map[0] + 2 - before.split('\n').length) + content)
  }
  if (files.size === 0) return files
  const imports = [...files.keys()].filter((name) => name !== MODULE).map((name) => `import './${name}'\n`)
  return files.set(MODULE, `${files.get(MODULE) ?? ''}\n${imports.join('')}export {}\n`)
}

function write(files) {
  const folder = mkdtempSync(join(scratch, 'page-'))
  for (const [name, text] of [...files, ['tsconfig.json', JSON.stringify({ compilerOptions })]]) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
  return folder
}

function run(files) {
  return promisify(execFile)(process.execPath, ['--import', 'tsx', MODULE], { cwd: write(files), timeout: 90_000 })
}

// Each page is a program of its own, since pages may augment Fastify's types differently. They share parsed files.
const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, root)
const host = ts.createCompilerHost(options)
const parse = host.getSourceFile
const parsed = new Map()
host.getSourceFile = (name, ...rest) => parsed.get(name) ?? parsed.set(name, parse(name, ...rest)).get(name)

function typeErrors(files) {
  const program = ts.createProgram([join(write(files), MODULE)], options, host)
  return ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)
}

const pages = ['README.md', ...readdirSync(join(root, 'docs'), { recursive: true }).map((name) => join('docs', name))]
  .filter((page) => page.endsWith('.md') && existsSync(join(root, page)))
  // The package suite runs this one, with the packages that it installs.
  .filter((page) => page !== join('docs', 'stacks.md'))
  .map((page) => [page, filesOf(readFileSync(join(root, page), 'utf8'))])
  .filter(([, files]) => files.size > 0)

describe.each(pages)('the samples of %s', (_, files) => {
  it('run', async () => {
    await expect(run(files)).resolves.toBeDefined()
  })

  it('pass a strict type check', () => {
    expect(typeErrors(files)).toBe('')
  })
})

it('follows the tutorial step by step, with its commands', async () => {
  const folder = write(
    new Map([['package.json', JSON.stringify({ type: 'module', 'api-versions': { app: 'app.ts' } })]]),
  )
  // A package of its own no longer finds ours by name.
  mkdirSync(join(folder, 'node_modules'))
  symlinkSync(root, join(folder, 'node_modules/fastify-api-versions'), 'junction')
  const statuses = []
  for (const { content } of new MarkdownIt().parse(readFileSync(join(root, 'docs/tutorial.md'), 'utf8'), {})) {
    const name = FILE_NAME.exec(content)?.[1]
    if (name) writeFileSync(join(folder, name), content)
    for (const [, command] of content.matchAll(/^npx api-versions (.*?) *(#.*)?$/gm)) {
      const { status } = spawnSync(process.execPath, [join(root, 'dist/cli/bin.js'), ...command.split(' ')], {
        cwd: folder,
      })
      statuses.push(`${command}: ${status}`)
    }
  }
  expect(statuses).toEqual(['lock: 0', 'check: 1', 'new RenameWriter: 0', 'check: 0', 'verify --strict: 0', 'lock: 0'])
  expect(readdirSync(join(folder, 'changes'))).toEqual(['rename-writer.ts'])
})

describe('a faulty page', () => {
  const page = (...blocks) => filesOf(blocks.map((block) => `\`\`\`ts\n${block}\n\`\`\``).join('\n\nText.\n\n'))

  it('fails when a sample throws, even in a file that no other sample imports', async () => {
    await expect(run(page("// lonely.ts\nthrow new Error('planted')"))).rejects.toThrow('planted')
  })

  it("fails on a wrong type, and gives the page's line", () => {
    expect(typeErrors(page('const count = 1', 'const name: string = count'))).toMatch(/page\.ts\(8,7\): error TS2322/)
  })
})
