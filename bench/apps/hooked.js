import { build as buildPlain } from './plain.js'

/** The baseline with hooks that do nothing, where the plugin has its own: the least that the plugin could cost. */
export async function build(options) {
  const app = await buildPlain(options)
  for (const name of ['onRequest', 'preValidation']) app.addHook(name, (_request, _reply, done) => done())
  for (const name of ['preSerialization', 'onSend', 'onSend']) {
    app.addHook(name, (_request, _reply, payload, done) => done(null, payload))
  }
  return app
}
