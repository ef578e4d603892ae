import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const TARGET = 10
const BIN = fileURLToPath(new URL('../dist/cli/bin.js', import.meta.url))
const REPORT_CPU =
  'data:text/javascript,process.on("exit",()=>{const{user,system}=process.cpuUsage();console.log(user+system)})'

// No API here has ten versions, so the history goes back and forth between two. Each step is then as large as the pair's.
const PAIRS = { Adyen: ['adyen-checkout/v71', 'adyen-checkout/v72'], Box: ['box/2024-01-01', 'box/2025-01-01'] }

/** The CPU time of one whole command, in seconds. */
function cost(pair, count) {
  const folder = mkdtempSync(join(tmpdir(), 'api-versions-import-'))
  const fileOf = (name) => fileURLToPath(new URL(`../../shared/apis/${name}.json`, import.meta.url))
  const operands = Array.from({ length: count }, (_, index) => `v${index + 1}=${fileOf(pair[index % 2])}`)
  try {
    const output = execFileSync(
      process.execPath,
      ['--import', REPORT_CPU, BIN, 'import', ...operands, '--out', folder],
      { encoding: 'utf8' },
    )
    assert.match(output, /has no difference from the published one/)
    return Number(output.trim().split('\n').at(-1)) / 1e6
  } finally {
    rmSync(folder, { recursive: true })
  }
}

for (const [name, pair] of Object.entries(PAIRS)) {
  if (process.env.API && process.env.API !== name) continue
  const [two, ten] = [cost(pair, 2), cost(pair, 10)]
  console.log(
    `import of ten versions of ${name}: ${(ten / two).toFixed(1)} times one pair (${ten.toFixed(1)} s of CPU against ` +
      `${two.toFixed(1)} s), target at most ${TARGET}: ${ten / two <= TARGET ? 'met' : 'MISSED'}`,
  )
}
