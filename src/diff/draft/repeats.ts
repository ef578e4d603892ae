import { cached } from '../../cached.js'
import { canonical } from '../../schema/model/canonical.js'
import { isSubject, startsWith } from './aims.js'
import type { Site } from './drafted.js'
import { holderOf } from './shapes.js'
import { someOf } from './share.js'
import type { Drafting } from './site.js'

/** The share of an object's fields that a schema must have, for the object to look like a copy of it. */
const SHARED = 0.5

/** For each named schema whose differences recur in objects that look made from it, a note that suggests the marker. */
export function suggestMarkers(drafting: Drafting, sites: Site[]): Map<Site, string> {
  const alike = new Map<string, Site[]>()
  for (const site of sites.filter(({ anchor }) => anchor.field.length > 0)) {
    const texts = site.findings.map(({ kind, text }) => (kind === 'field.added' ? kind : text))
    cached(alike, canonical([site.anchor.field.at(-1), texts]), () => []).push(site)
  }
  const fieldsOf = (site: Site): string[] => [...(holderOf(drafting, site)?.fields.keys() ?? [])]
  const isMarked = ({ subject, anchor }: Site): boolean =>
    (drafting.copies ?? []).some(({ aim, path }) => isSubject(drafting, aim, subject) && startsWith(anchor.field, path))
  const found = new Map<string, { site: Site; places: Set<string> }>()
  for (const group of [...alike.values()].filter(({ length }) => length > 1)) {
    const [source] = group
      .filter((site) => site.subject.schema !== undefined && site.anchor.field.length === 1 && !isMarked(site))
      .sort((a, b) => fieldsOf(b).length - fieldsOf(a).length || a.subject.label.length - b.subject.label.length)
    if (!source) continue
    const known = new Set(fieldsOf(source))
    for (const site of group.filter((each) => each !== source && !isMarked(each))) {
      const fields = fieldsOf(site)
      if (fields.filter((name) => known.has(name)).length <= fields.length * SHARED) continue
      const path = site.anchor.field.slice(0, -1).join('.')
      const place = path === '' ? site.subject.label : `${JSON.stringify(path)} of ${site.subject.label}`
      cached(found, source.subject.label, () => ({ site: source, places: new Set<string>() })).places.add(place)
    }
  }
  return new Map(
    [...found].map(([name, { site, places }]) => {
      const advice = `Mark what is made from it, as in derivedFrom(${name}, copy), and draft again: one instruction then serves them all.`
      return [site, `What changed in ${name} is repeated for ${someOf([...places])}. ${advice}`]
    }),
  )
}
