import assert from 'node:assert/strict'
import { load, send } from './client.js'
import { check, requestFor } from './expected.js'
import { compare, interleave, median } from './statistics.js'
import { withServers } from './with-servers.js'

const SET_BY_THE_SERVER = ['content-type', 'content-length', 'connection', 'keep-alive']

async function prepare(start, { server: options, request: wanted }, headers) {
  const server = await start({ ...options, headers })
  const request = requestFor(options, wanted)
  return { server, request, answer: check(await send(server.port, request), request) }
}

async function run({ server, request, answer }, seconds) {
  const before = await server.ask('cpu')
  const started = performance.now()
  const answers = await load(server.port, request, answer.size, seconds)
  const micros = (performance.now() - started) * 1000
  const after = await server.ask('cpu')
  const cpu = after.user + after.system - before.user - before.system
  return { rate: (answers / micros) * 1e6, cost: micros / answers, cpu: cpu / answers, busy: cpu / micros }
}

/**
 * Loads two servers by turns. With `sameHeaders`, the second is told to send the headers that the first does.
 * Both are started afresh several times, since two processes that run the same code differ by a few percent.
 */
export async function throughput(settings, first, second, { sameHeaders = false, asCost = false } = {}) {
  const pairs = []
  for (let starts = 0; starts < settings.starts; starts++) {
    await withServers(settings, async (start) => {
      const ours = await prepare(start, first)
      const headers = Object.entries(ours.answer.headers).filter(([name]) => !SET_BY_THE_SERVER.includes(name))
      const theirs = await prepare(start, second, sameHeaders ? Object.fromEntries(headers) : undefined)
      if (sameHeaders) assert.deepEqual(theirs.answer.headers, ours.answer.headers)

      await interleave(1, [ours, theirs], (contender) => run(contender, settings.warmUp))
      pairs.push(
        ...(await interleave(settings.rounds, [ours, theirs], (contender) => run(contender, settings.seconds))),
      )
    })
  }

  const { ratios, detail } = asCost ? compare(pairs, 'cost', 'µs a request') : compare(pairs, 'rate', 'requests/s')
  const busy = Math.min(...[0, 1].map((index) => median(pairs.map((pair) => pair[index].busy))))
  const warning = busy < 0.9 ? ' (UNRELIABLE: something else is the bottleneck)' : ''
  const cpu = compare(pairs, 'cpu', 'µs of CPU each').detail
  return { ratios, detail: `${detail}; ${cpu}; servers ${Math.round(busy * 100)}% busy${warning}` }
}
