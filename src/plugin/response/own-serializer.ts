import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Serializer } from '../plans/compilers.js'

const serializers = new WeakMap<FastifyReply, Serializer | undefined>()

/** Notes what the app gives to `reply.serializer`, which a hook may do before any of ours has run. */
export function watchOwnSerializers(app: FastifyInstance): void {
  app.decorateReply('serializer', serializer)
}

function serializer(this: FastifyReply, own: Serializer): FastifyReply {
  serializers.set(this, own ?? undefined)
  // Fastify's method is behind the prototype that holds this one.
  let holder: FastifyReply = this
  while (!Object.hasOwn(holder, 'serializer') || holder.serializer !== serializer)
    holder = Object.getPrototypeOf(holder)
  return (Object.getPrototypeOf(holder) as FastifyReply).serializer.call(this, own)
}

/** The last function that was given to `reply.serializer`. */
export function ownSerializerOf(reply: FastifyReply): Serializer | undefined {
  return serializers.get(reply)
}
