const CONFLICT = /^<{7} .*\n([\s\S]*?)^(?:\|{7}.*\n[\s\S]*?^)?={7}\n([\s\S]*?)^>{7} .*\n?/gm

export function hasConflict(text: string): boolean {
  return /^<{7} /m.test(text)
}

/** The file as each branch has it, in any of git's conflict styles. Nothing, if the markers are not whole. */
export function sidesOf(text: string): [ours: string, theirs: string] | undefined {
  const sides: [string, string] = [text.replace(CONFLICT, '$1'), text.replace(CONFLICT, '$2')]
  return sides.some(hasConflict) ? undefined : sides
}
