import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { appendFileSync, createReadStream, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { compare, interleave, median, quantile } from './measure/statistics.js'

const RATE_TARGET = 0.5
const MEMORY_TARGET = 1.25
const ROUNDS = 6
const [FEW, MANY] = [100_000, 1_000_000]
const binary = fileURLToPath(new URL('../dist/cli/bin.js', import.meta.url))

/** Ten changes of different kinds, one a version, each of which alters every record. */
const bundle = `
import { schema, Version, VersionBundle, VersionChange } from '${new URL('../dist/core.js', import.meta.url)}'

const [string, integer] = [{ type: 'string' }, { type: 'integer' }]
const object = ($id, properties) => ({ $id, type: 'object', properties, required: Object.keys(properties) })
const Item = object('Item', { sku: string, quantity: integer })
const Order = object('Order', {
  id: string,
  customer: string,
  email: string,
  status: { enum: ['open', 'paid'] },
  amount: integer,
  currency: string,
  created: integer,
  note: string,
  address: object('Address', { city: string, postalCode: string }),
  items: { type: 'array', items: Item },
})
const order = schema(Order)
const instructions = [
  order.field('customer').had({ name: 'customerId' }),
  order.field('status').member('paid').had({ name: 'settled' }),
  schema(Item).field('quantity').had({ name: 'qty' }),
  order.field('currency').didntExist({ fill: 'usd' }),
  order.field('amount').had({ name: 'dollars' }, { up: (dollars) => dollars * 100, down: (cents) => cents / 100 }),
  schema('Address').field('postalCode').had({ name: 'zip' }),
  order.field(['address', 'city']).wasAt('city'),
  order.field('live').existedAs({ type: 'boolean' }, { fill: true }),
  order.field('customerId').had({ name: 'user' }),
  order.field('created').had({ name: 'createdAt' }),
]
const change = (instruction) => class extends VersionChange { description = 'A change.'; instructions = [instruction] }
export const versions = new VersionBundle({
  versions: [
    ...instructions.map((each, index) => new Version(2025 - index + '-01-01', { changes: [change(each)] })),
    new Version('2015-01-01'),
  ],
})`

/** The least that a script could do: whole chunks, no readline, no checks of any kind, no fsync. */
const loop = `
import { createReadStream, openSync, writeSync } from 'node:fs'

const out = openSync(process.argv[3], 'w')
let rest = ''
for await (const chunk of createReadStream(process.argv[2], 'utf8')) {
  const lines = (rest + chunk).split('\\n')
  rest = lines.pop()
  writeSync(out, lines.map((line) => JSON.stringify(JSON.parse(line)) + '\\n').join(''))
}`

/** Reports a process's peak memory and CPU time as it ends. */
const meter = `process.on('exit', () => require('node:fs').writeSync(3, JSON.stringify(process.resourceUsage())))`

const common = (n) => ({
  id: `ord_${n.toString(36).padStart(12, '0')}`,
  email: `customer${n}@example.com`,
  note: `Leave parcel ${n} with the concierge`,
})
const oldest = (n) => ({
  ...common(n),
  user: `cus_${n % 9973}`,
  status: 'settled',
  dollars: n % 500,
  createdAt: 1_700_000_000 + n,
  address: { zip: String(10_000 + (n % 80_000)) },
  city: 'Lisbon',
  items: [1, 2].map((qty) => ({ sku: `sku_${(n * qty) % 997}`, qty })),
  live: true,
})
const head = (n) => ({
  ...common(n),
  customer: `cus_${n % 9973}`,
  status: 'paid',
  amount: (n % 500) * 100,
  currency: 'usd',
  created: 1_700_000_000 + n,
  address: { city: 'Lisbon', postalCode: String(10_000 + (n % 80_000)) },
  items: [1, 2].map((quantity) => ({ sku: `sku_${(n * quantity) % 997}`, quantity })),
})

const folder = mkdtempSync(join(tmpdir(), 'api-versions-bench-'))
const path = (name) => join(folder, name)

/** A whole process, start-up included: its rate by the clock and by the CPU time of all threads, and its memory. */
function measure(count, ...command) {
  rmSync(path('out.jsonl'), { force: true })
  const start = performance.now()
  const { status, output } = spawnSync(process.execPath, ['--require', './meter.cjs', ...command], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'inherit', 'pipe'],
  })
  assert.equal(status, 0)
  const seconds = (performance.now() - start) / 1000
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3])
  return { rate: count / seconds, cpuRate: (count * 1e6) / (userCPUTime + systemCPUTime), megabytes: maxRSS / 1024 }
}

const flags = '--versions versions.mjs --schema Order --from 2015-01-01 --out out.jsonl'.split(' ')
const migrate = (count) => measure(count, binary, 'migrate', `${count}.jsonl`, ...flags)
const copy = (count) => measure(count, 'loop.mjs', `${count}.jsonl`, 'out.jsonl')

async function digest(name) {
  const hash = createHash('sha1')
  for await (const chunk of createReadStream(path(name))) hash.update(chunk)
  return hash.digest('hex')
}

async function checkAnswers() {
  copy(FEW)
  assert.equal(await digest('out.jsonl'), await digest(`${FEW}.jsonl`))
  migrate(MANY)
  let count = 0
  let rest = ''
  for await (const chunk of createReadStream(path('out.jsonl'), 'utf8')) {
    const lines = (rest + chunk).split('\n')
    rest = lines.pop()
    for (const line of lines) assert.deepEqual(JSON.parse(line), head(count++))
  }
  assert.deepEqual([count, rest], [MANY, ''])
}

function print(label, { ratios, detail }, [target, isMet] = []) {
  const quartiles = [0.25, 0.75].map((share) => quantile(ratios, share).toFixed(2)).join(' to ')
  const verdict = target ? `, target ${target}: ${isMet(median(ratios)) ? 'met' : 'MISSED'}` : ''
  console.log(`  ${label}: ${median(ratios).toFixed(3)} [${quartiles}]${verdict}\n    ${detail}`)
}

try {
  for (const [name, text] of Object.entries({ 'versions.mjs': bundle, 'loop.mjs': loop, 'meter.cjs': meter })) {
    writeFileSync(path(name), text)
  }
  for (let first = 0; first < MANY; first += 10_000) {
    const text = Array.from({ length: 10_000 }, (_, n) => `${JSON.stringify(oldest(first + n))}\n`).join('')
    for (const count of [FEW, MANY]) if (first < count) appendFileSync(path(`${count}.jsonl`), text)
  }
  await checkAnswers()

  const rounds = await interleave(ROUNDS, [migrate, copy], (contender) => contender(MANY))
  const sizes = rounds.map(([many]) => [many, migrate(FEW)])
  const bytes = Math.round(statSync(path(`${MANY}.jsonl`)).size / MANY)
  print(
    `JSON Lines through 10 versions, against parsing and serializing alone (records of ${bytes} bytes)`,
    compare(rounds, 'rate', 'records a second'),
    [`at least ${RATE_TARGET}`, (ratio) => ratio >= RATE_TARGET],
  )
  print('the same by CPU time', compare(rounds, 'cpuRate', 'records a CPU second'))
  print('peak memory at 1,000,000 records, against 100,000', compare(sizes, 'megabytes', 'MB'), [
    `at most ${MEMORY_TARGET}`,
    (ratio) => ratio <= MEMORY_TARGET,
  ])
} finally {
  rmSync(folder, { recursive: true })
}
