import { MissingPeerError } from './errors.js'

/**
 * Loads an optional peer dependency, or says which package to install.
 *
 * @example
 * const { encode } = await importPeer('cborg', 'CBOR', () => import('cborg'))
 */
export async function importPeer<Module>(name: string, purpose: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load()
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    const missing = (code === 'ERR_MODULE_NOT_FOUND' || code === 'MODULE_NOT_FOUND') && message.includes(name)
    throw missing ? new MissingPeerError(purpose, name, name) : error
  }
}
