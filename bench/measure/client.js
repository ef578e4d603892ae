import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'

const CONNECTIONS = 32
const OK = Buffer.from('HTTP/1.1 200')

function encode({ method = 'GET', path, version, body }) {
  const text = body ? JSON.stringify(body) : ''
  const content = body ? ['content-type: application/json', `content-length: ${Buffer.byteLength(text)}`] : []
  const lines = [`${method} ${path} HTTP/1.1`, 'host: 127.0.0.1', `x-api-version: ${version}`, ...content]
  return Buffer.from([...lines, '', text].join('\r\n'))
}

/** Sends one request. Resolves to its answer, the answer's size on the wire, and how long it took. */
export async function send(port, request) {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true })
  await once(socket, 'connect')
  const started = performance.now()
  socket.write(encode(request))

  let bytes = Buffer.alloc(0)
  for await (const chunk of socket) {
    const ms = performance.now() - started
    bytes = Buffer.concat([bytes, chunk])
    const end = bytes.indexOf('\r\n\r\n')
    if (end === -1) continue
    const [status, ...lines] = bytes.toString('latin1', 0, end).split('\r\n')
    const { date, ...headers } = Object.fromEntries(
      lines.map((line) => /^(.*?): (.*)$/.exec(line)).map(([, name, value]) => [name.toLowerCase(), value]),
    )
    const body = bytes.subarray(end + 4)
    if (body.length < Number(headers['content-length'])) continue
    assert.equal(status, 'HTTP/1.1 200 OK', `${request.path} answered ${status}: ${body}`)
    return { headers, body: JSON.parse(body), size: bytes.length, ms }
  }
  throw new Error(`${request.path} was not answered`)
}

/**
 * Repeats a request for `seconds` on keep-alive connections, without pipelining, and resolves to the number of
 * answers. Every answer is a 200 of `size` bytes, so this counts bytes instead of parsing them: a client that
 * parsed would be slower than the server that it measures.
 */
export async function load(port, request, size, seconds) {
  const bytes = encode(request)
  const buffer = Buffer.allocUnsafe(1 << 20)
  const sockets = []
  let running = true
  let answers = 0

  const loops = Array.from({ length: CONNECTIONS }, () => {
    let received = 0
    function callback(length) {
      const wrongStatus = received === 0 && OK.compare(buffer, 0, OK.length) !== 0
      received += length
      if (wrongStatus || received > size) socket.destroy(new Error(`${request.path} changed its answer under load`))
      else if (received === size) {
        received = 0
        answers++
        if (running) socket.write(bytes)
        else socket.destroy()
      }
    }
    const socket = connect({ host: '127.0.0.1', port, noDelay: true, onread: { buffer, callback } })
    socket.setTimeout(30_000, () => socket.destroy(new Error(`${request.path} stopped answering`)))
    socket.on('end', () => socket.destroy(new Error(`${request.path} closed a connection under load`)))
    socket.write(bytes)
    sockets.push(socket)
    return once(socket, 'close')
  })

  const timer = setTimeout(() => {
    running = false
  }, seconds * 1000)
  try {
    await Promise.all(loops)
    return answers
  } finally {
    clearTimeout(timer)
    for (const socket of sockets) socket.destroy()
  }
}
