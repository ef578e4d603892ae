import { MissingPeerError } from './errors.js'

/**
 * Says which optional peer dependency to install. It goes in the `catch` of the import itself, which is what tells a
 * bundler that the package may be absent.
 *
 * @example
 * const { encode } = await import('cborg').catch(missingPeer('cborg', 'CBOR'))
 */
export function missingPeer(name: string, purpose: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    const missing = /^(ERR_)?MODULE_NOT_FOUND$/.test(error.code ?? '') && error.message.includes(name)
    throw missing ? new MissingPeerError(purpose, name, name) : error
  }
}
