/** A key as a segment of a JSON pointer. */
export function escapeKey(key: string): string {
  return key.replaceAll('~', '~0').replaceAll('/', '~1')
}

export function unescapeKey(segment: string): string {
  return segment.replaceAll('~1', '/').replaceAll('~0', '~')
}

/** The keys that a pointer leads through. */
export function pointerKeys(pointer: string): string[] {
  return pointer.split('/').slice(1).map(unescapeKey)
}

export function writePointer(keys: readonly string[]): string {
  return keys.map((key) => `/${escapeKey(key)}`).join('')
}

/** Nothing for a text that is no pointer. */
export function readPointer(text: string): string[] | undefined {
  return (text !== '' && !text.startsWith('/')) || /~(?![01])/.test(text) ? undefined : pointerKeys(text)
}
