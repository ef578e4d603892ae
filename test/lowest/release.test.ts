import { readFileSync } from 'node:fs'
import Fastify from 'fastify'
import { expect, it } from 'vitest'

it('runs on the lowest release of Fastify that the peer range allows', () => {
  const { peerDependencies } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'))
  expect(`^${Fastify().version}`).toBe(peerDependencies.fastify)
})
