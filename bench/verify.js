import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { register } from 'node:module'
import { fileURLToPath } from 'node:url'
import { verify } from '../dist/testing/index.js'
import { build } from './apps/versioned.js'
import { median } from './measure/statistics.js'

const MINUTE = 60
const GROWTH = 10
const ROUNDS = 3

/** The real histories are set up by their tests' own code, which then runs on the build. */
async function realApp(load) {
  const toBuild =
    "export const resolve = (name, context, next) => next(name.replace('../../src/', '../../dist/'), context)"
  ;(await import('tsx/esm/api')).register()
  register(`data:text/javascript,${encodeURIComponent(toBuild)}`)
  const { serve } = await import('../test/diff/serve.ts')
  return serve(await load(), { compile: false })
}

const APPS = {
  GitHub: () =>
    realApp(async () => {
      const { githubChanges, wholeHistory } = await import('../test/real/github-changes.ts')
      return wholeHistory(githubChanges())
    }),
  Stripe: () => realApp(async () => (await import('../test/real/stripe-history.ts')).history),
  few: () => build({ resources: 69, versions: 20, records: 1 }),
  many: () => build({ resources: 69, versions: 200, records: 1 }),
}

async function measure(name) {
  const app = await APPS[name]()
  const begun = performance.now()
  await app.ready()
  const started = performance.now()
  const { routes, payloads, failures, warnings } = await verify(app).catch(
    (error) => error.report ?? Promise.reject(error),
  )
  const [startUp, seconds] = [started - begun, performance.now() - started].map((ms) => ms / 1000)
  return { startUp, seconds, routes, payloads, failures: failures.length, warnings: warnings.length }
}

/** Each run is a process of its own, as in CI. */
const run = (name) => JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), name]))
const verdict = (value, target) => `target at most ${target}: ${value <= target ? 'met' : 'MISSED'}`

if (process.argv[2]) console.log(JSON.stringify(await measure(process.argv[2])))
else {
  for (const name of ['GitHub', 'Stripe']) {
    const { startUp, seconds, routes, payloads, failures, warnings } = run(name)
    // Most of the questions in Stripe's drafts are not answered, and a converter of GitHub's writes undeclared fields.
    assert.ok(name === 'Stripe' ? failures > 0 : failures === 0 && warnings > 0)
    console.log(
      `  ${name}: ${seconds.toFixed(1)} s, ${verdict(seconds, MINUTE)}; ${(seconds / startUp).toFixed(1)} times its start-up\n` +
        `    ${routes} routes, ${payloads} payloads, ${failures} failures, ${warnings} warnings`,
    )
  }
  const rounds = Array.from({ length: ROUNDS }, () => [run('many'), run('few')])
  const [[many, few]] = rounds
  assert.deepEqual([many.failures, few.failures], [0, 0])
  const ratio = median(rounds.map(([first, second]) => first.seconds / second.seconds))
  console.log(
    `  ${few.routes} routes, 200 versions against 20: ${ratio.toFixed(1)}, ${verdict(ratio, GROWTH)}\n` +
      `    ${many.seconds.toFixed(1)} against ${few.seconds.toFixed(1)} s; ${many.payloads} against ${few.payloads} payloads`,
  )
}
