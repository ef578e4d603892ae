import 'reflect-metadata'
import { Controller, Get, Module, VersioningType } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { createResources, dateOf, rewind } from './history.js'

/** A controller that already holds the data of its version. Decorators are called by hand to need no compiler. */
function controllerAt(back) {
  const resources = createResources(2)
  rewind(resources, back)
  const record = resources[0].records(100).at(-1)

  class Records {
    async one() {
      return record
    }
  }
  Get(':id')(Records.prototype, 'one', Object.getOwnPropertyDescriptor(Records.prototype, 'one'))
  Controller({ path: resources[0].path, version: dateOf(back) })(Records)
  return Records
}

/** NestJS's header versioning, with two versions: its router would refuse a hundred. */
export async function build({ back }) {
  class Root {}
  Module({ controllers: [controllerAt(0), controllerAt(back)] })(Root)

  const app = await NestFactory.create(Root, new FastifyAdapter(), { logger: ['error'] })
  app.enableVersioning({ type: VersioningType.HEADER, header: 'X-API-VERSION' })
  await app.init()
  return app.getHttpAdapter().getInstance()
}
