import { send } from './client.js'
import { check, requestFor } from './expected.js'
import { compare, interleave, median } from './statistics.js'
import { withServers } from './with-servers.js'

async function timed(server, request) {
  return check(await send(server.port, request), request).ms
}

/** Starts two apps by turns, each time in a new process, and weighs each once it listens. */
export function startUp(settings, first, second) {
  return interleave(settings.starts * 2 - 1, [first, second], ({ server: options, request }) =>
    withServers(settings, async (start) => {
      const server = await start(options)
      const { heapUsed, rss } = await server.ask('memory')
      // Work that start-up put off is still work.
      const servingMs = server.buildMs + (await timed(server, requestFor(options, request)))
      return { startMs: server.startMs, servingMs, heap: heapUsed / 2 ** 20, rss: rss / 2 ** 20 }
    }),
  )
}

/** The first request to each of ten routes, in a process that has already served another. */
export async function coldRequests(settings, first, second) {
  const pairs = await interleave(settings.starts, [first, second], ({ server: options, request }) =>
    withServers(settings, async (start) => {
      const server = await start(options)
      const times = []
      for (let resource = 0; resource <= 10; resource++) {
        times.push(await timed(server, requestFor(options, { ...request, resource })))
      }
      return { first: times[0], cold: median(times.slice(1)) }
    }),
  )
  const { ratios, detail } = compare(pairs, 'cold', 'ms')
  return { ratios, detail: `${detail}; the first request of the process, ${compare(pairs, 'first', 'ms').detail}` }
}
