import { execFileSync } from 'node:child_process'
import { existsSync, statSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { median, quantile } from './measure/statistics.js'
import { rows } from './rows.js'

/** Benchmarks that need no server. Each is a script that prints its own results. */
const SCRIPTS = ['diff', 'data', 'verify', 'import']
const NAMES = [...Object.keys(rows), ...SCRIPTS]
const FULL = { starts: 6, rounds: 14, seconds: 0.15, warmUp: 1.5 }
const QUICK = { starts: 1, rounds: 2, seconds: 0.25, warmUp: 0.5 }

const USAGE = `Usage: npm run bench -- [ROW...] [--quick] [--profile FOLDER]

Rows: ${NAMES.join(', ')}. All of them by default.
  --quick    a few short rounds: enough to see that a row runs, too few to trust
  --profile  write a CPU profile of each server into FOLDER

Each server is a process of its own on 127.0.0.1, and this one sends the load. Answers are checked before timing.
Two contenders take turns; a result is the median of the rounds' ratios, with their quartiles in brackets.`

const here = (path) => fileURLToPath(new URL(path, import.meta.url))

function readArguments() {
  try {
    const options = { quick: { type: 'boolean' }, profile: { type: 'string' }, help: { type: 'boolean' } }
    const { values, positionals } = parseArgs({ options, allowPositionals: true })
    const unknown = positionals.find((name) => !NAMES.includes(name))
    if (unknown) throw new Error(`There is no row "${unknown}".`)
    return { ...values, names: positionals.length > 0 ? positionals : NAMES }
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`)
    process.exit(2)
  }
}

function installNest() {
  const installed = here('node_modules/.package-lock.json')
  if (existsSync(installed) && statSync(installed).mtimeMs >= statSync(here('package-lock.json')).mtimeMs) return
  execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: here('.'), stdio: 'inherit' })
}

function verdict(ratio, { atLeast, atMost }) {
  if (atLeast !== undefined) return `, target at least ${atLeast}: ${ratio >= atLeast ? 'met' : 'MISSED'}`
  if (atMost !== undefined) return `, target at most ${atMost}: ${ratio <= atMost ? 'met' : 'MISSED'}`
  return ''
}

function print(result) {
  const ratio = median(result.ratios)
  const quartiles = [0.25, 0.75].map((share) => quantile(result.ratios, share).toFixed(2)).join(' to ')
  console.log(`  ${result.label}: ${ratio.toFixed(3)} [${quartiles}]${verdict(ratio, result)}\n    ${result.detail}`)
}

const { names, quick, profile, help } = readArguments()
if (help) {
  console.log(USAGE)
  process.exit()
}
if (names.includes('nest')) installNest()

console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}${quick ? ', quick mode' : ''}`,
)
for (const name of names) {
  console.log(`\n${name}`)
  try {
    if (SCRIPTS.includes(name)) execFileSync(process.execPath, [here(`${name}.js`)], { stdio: 'inherit' })
    else for (const result of await rows[name]({ ...(quick ? QUICK : FULL), profile })) print(result)
  } catch (error) {
    console.error(`  FAILED: ${error.message}`)
    process.exitCode = 1
  }
}
