import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url))

/** Suites that need more than Node: ../shared, git, Chromium, nginx and PostgreSQL, or the registry. */
const suites = ['real', 'browser', 'cluster', 'package', 'fastify', 'teams']

export default defineConfig({
  resolve: {
    alias: {
      'fastify-api-versions/core': source('core.ts'),
      'fastify-api-versions/data': source('data/index.ts'),
      'fastify-api-versions/testing': source('testing/index.ts'),
      'fastify-api-versions': source('index.ts'),
    },
  },
  test: {
    testTimeout: 120_000,
    hookTimeout: 300_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          // The release suite has a runner of its own.
          exclude: [...suites, 'lowest', 'release'].map((name) => `test/${name}/**`),
        },
      },
      {
        extends: true,
        resolve: { alias: [{ find: /^fastify$/, replacement: 'fastify-lowest' }] },
        test: { name: 'lowest', include: ['test/{lowest,plugin,example-app}/**/*.test.ts'] },
      },
      ...suites.map((name) => ({
        extends: true as const,
        test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout: 600_000 },
      })),
    ],
  },
})
