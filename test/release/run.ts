// Runs the release's tests against today's build. Arguments choose files by a part of their path, as Vitest's do.
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs'
import { availableParallelism, tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { createVitest } from 'vitest/node'
import { createCheckout } from './checkout.js'
import { judge } from './judge.js'
import { leftOut } from './left-out.js'
import { buildRelease, hasRelease, release } from './release.js'
import { errorsOf, testsOf } from './results.js'

if (!hasRelease()) {
  console.error(
    `Git does not have commit ${release.commit}, from which this suite reads release ${release.version}.\n` +
      'In a shallow clone, run `git fetch --unshallow`.',
  )
  process.exit(1)
}

const retired = JSON.parse(readFileSync(new URL('retired.json', import.meta.url), 'utf8'))
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'api-versions-release-')))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
const [root, releaseBuild] = [join(scratch, 'checkout'), join(scratch, 'release')]
createCheckout(root)
// Some tests start Node in the working directory.
process.chdir(root)

const fileOf = ({ moduleId }) => relative(root, moduleId)
const isLeftOut = (test) => leftOut.some(({ file, name = '' }) => file === test.file && test.name.startsWith(name))

const vitest = await createVitest('test', {
  config: false,
  root,
  watch: false,
  cache: false,
  include: ['test/**/*.test.ts'],
  exclude: ['test/{real,browser,cluster,package}/**', ...leftOut.flatMap(({ file, name }) => (name ? [] : file))],
  // Node loads the build, as it does for a user.
  server: { deps: { external: [/\/checkout\/dist\//] } },
  provide: { releaseBuild },
  maxWorkers: availableParallelism(),
  testTimeout: 120_000,
  hookTimeout: 300_000,
  reporters: [{ onTestModuleEnd: (module) => console.log(`ran ${fileOf(module)}`) }],
})
await vitest.standalone()
const files = (await vitest.globTestSpecifications()).map(fileOf)
const selected = await vitest.globTestSpecifications(process.argv.slice(2))
const selectedFiles = selected.map(fileOf)
if (selectedFiles.some((file) => file.startsWith('test/surface/'))) buildRelease(releaseBuild)
const run = await vitest.runTestSpecifications(selected)
await vitest.close()

const tests = run.testModules.flatMap((module) => testsOf(module, root)).filter((test) => !isLeftOut(test))
const unselected = files.filter((file) => !selectedFiles.includes(file))
const verdict = judge(tests, retired, unselected)
const failed = [...errorsOf(run, root), ...verdict.failed]

console.log()
for (const { file, name, reason } of leftOut) console.log(`left out ${file}${name ? `: ${name} …` : ''} (${reason})`)
for (const { file, name } of verdict.retired) console.log(`retired ${file}: ${name}`)
for (const { file, name, details } of failed) console.log(`\nFAIL ${file}: ${name}\n${details.replace(/^/gm, '  ')}`)
console.log(`\n${verdict.passed.length} passed, ${failed.length} failed`)
// Vitest has set an exit code of its own, which counts the retired tests as failures.
process.exitCode = failed.length > 0 ? 1 : 0
