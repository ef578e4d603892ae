export const CHANGELOG_STYLES = `
.columns { display: grid; grid-template-columns: 196px minmax(0, 1fr); gap: 56px; max-width: 1160px; margin: auto; padding: 48px 32px 96px; }
.contents { order: -1; position: sticky; top: 96px; align-self: start; max-height: calc(100vh - 112px); margin: 0 -10px; padding: 10px 2px; overflow-y: auto; font-size: 14px; }
.contents h2 { margin: 0 8px 6px; color: var(--quiet); font-size: 11px; font-weight: 600; letter-spacing: .07em; text-transform: uppercase; }
.contents nav + nav { margin-top: 28px; }
.contents a { display: flex; align-items: center; gap: 9px; padding: 5px 8px; border-radius: 6px; color: var(--text); }
.contents a:hover { background: var(--wash); text-decoration: none; }
.contents li a::before { content: ''; flex: none; width: 7px; height: 7px; border-radius: 50%; background: var(--tone); }
.contents small { flex: none; margin-left: auto; color: var(--quiet); font-size: 12px; }

.intro h1 span { display: inline-block; }
.back { display: inline-block; margin-bottom: 12px; font-size: 14px; font-weight: 500; }
.upgrade { margin-top: 24px; }
.totals { display: grid; grid-template-columns: repeat(4, 1fr); gap: 12px; margin: 24px 0 0; }
.totals div { display: flex; flex-direction: column-reverse; justify-content: flex-end; padding: 12px 16px; border: 1px solid var(--line); border-radius: 10px; background: var(--card); box-shadow: var(--shadow); }
.totals dt { color: var(--quiet); font-size: 13px; }
.totals dd { margin: 0; font-size: 26px; font-weight: 650; line-height: 1.3; }

.timeline { margin-top: 48px; }
.release { position: relative; padding: 0 0 48px 40px; }
.release::before { content: ''; position: absolute; top: 16px; bottom: -16px; left: 11px; width: 2px; background: var(--line); }
.release:last-child { padding-bottom: 0; }
.release:last-child::before { display: none; }
.release::after { content: ''; position: absolute; top: 10px; left: 6px; width: 12px; height: 12px; border-radius: 50%; background: var(--tone); box-shadow: 0 0 0 4px color-mix(in srgb, var(--tone) 18%, var(--page)), 0 0 0 9px var(--page); }
.release[data-step]::after { content: attr(data-step); top: 4px; left: 0; width: 24px; height: 24px; background: var(--accent); box-shadow: 0 0 0 6px var(--page); color: var(--on-accent); font-size: 12px; font-weight: 650; line-height: 24px; text-align: center; white-space: nowrap; }
.release > header, .change > header { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 12px; }
.release h2 { margin: 0; font-size: 22px; font-weight: 650; line-height: 32px; letter-spacing: -.015em; }
.release time { color: var(--quiet); font-size: 14px; }
.release > .prose, .release > .quiet { margin: 12px 0 0; }
.related { display: flex; flex-wrap: wrap; gap: 0 18px; margin-left: auto; font-size: 14px; font-weight: 500; }
a.permalink { position: relative; color: inherit; }
a.permalink:hover { color: var(--accent); text-decoration: none; }
.change .permalink:is(:hover, :focus-visible)::before { content: '#'; position: absolute; left: -14px; font-weight: 400; }

.change { margin-top: 16px; padding: 18px 22px 20px; border: 1px solid var(--line); border-radius: 12px; background: var(--card); box-shadow: var(--shadow); }
.change:target { border-color: var(--accent); box-shadow: 0 0 0 3px color-mix(in srgb, var(--accent) 18%, transparent); }
.change h3 { margin: 0; font-size: 17px; font-weight: 620; letter-spacing: -.01em; }
.change > .prose { margin-top: 6px; }
.change summary { padding: 8px 0 0; color: var(--accent); font-size: 13px; font-weight: 500; cursor: pointer; }
.change details ul { margin-top: 8px; }
.change footer { display: flex; gap: 12px; margin-top: 14px; }
.change footer h4 { flex: none; width: 77px; margin: 0; color: var(--quiet); font-size: 13px; font-weight: 500; line-height: 26px; }

.prose { font-size: 15px; }
.prose > :first-child { margin-top: 0; }
.prose > :last-child { margin-bottom: 0; }
.prose :is(p, ul, ol, pre, table, blockquote) { margin: 10px 0; }
.prose :is(ul, ol) { padding-left: 22px; list-style: revert; }
.prose :is(h4, h5, h6) { margin: 16px 0 4px; font-size: 15px; }
.prose pre { padding: 12px 14px; overflow-x: auto; border: 1px solid var(--line); border-radius: 8px; background: var(--wash); }
.prose pre code { padding: 0; background: none; box-shadow: none; }
.prose blockquote { padding-left: 14px; border-left: 3px solid var(--line); color: var(--quiet); }
.prose img { max-width: 100%; }
.prose table { display: block; overflow-x: auto; border-collapse: collapse; overflow-wrap: normal; }
.prose :is(th, td) { padding: 5px 12px; border: 1px solid var(--line); text-align: left; }

.entries { margin-top: 14px; border: 1px solid var(--line); border-radius: 8px; font-size: 14px; }
.entries li { display: flex; align-items: baseline; gap: 12px; padding: 9px 12px; }
.entries li + li { border-top: 1px solid var(--line); }
.verb { flex: none; width: 64px; color: var(--tone); font-size: 12px; font-weight: 600; }
.detail { display: flex; flex: 1; flex-wrap: wrap; align-items: baseline; justify-content: space-between; gap: 6px 16px; min-width: 0; }
.sides { display: flex; flex-wrap: wrap; align-items: baseline; gap: 4px 7px; min-width: 0; color: var(--quiet); font-size: 12px; }
.sides :is(del, ins) { padding: 2px 7px; border-radius: 5px; background: color-mix(in srgb, var(--tone) 10%, transparent); color: var(--tone); font: 12.5px/1.5 var(--mono); text-decoration: none; }
.sides del { --tone: var(--red); }
.sides ins { --tone: var(--green); }

.endpoints { display: flex; flex-wrap: wrap; gap: 6px; }
.endpoints li { padding: 3px 8px; border-radius: 6px; background: var(--wash); font: 12.5px/20px var(--mono); }
.method { color: var(--amber); font-size: 11px; }
.method[data-method=GET] { color: var(--blue); }
.method[data-method=POST] { color: var(--green); }
.method[data-method=DELETE] { color: var(--red); }

@media (max-width: 960px) {
  .columns { display: block; }
  .contents { position: static; max-height: none; margin-top: 48px; padding-top: 20px; border-top: 1px solid var(--line); }
  .contents nav:not(.formats) { display: none; }
  .contents .formats { display: flex; flex-wrap: wrap; margin: 0; }
  .contents h2 { width: 100%; }
  .formats a { color: var(--accent); }
}
@media (max-width: 760px) {
  .columns { padding: 28px 16px 48px; }
  .lede { font-size: 16px; }
  .upgrade label { width: 100%; }
  .upgrade select { flex: 1; min-width: 0; }
  .totals { grid-template-columns: 1fr 1fr; }
  .timeline { margin-top: 36px; }
  .release { padding: 0 0 36px; }
  .release::before { display: none; }
  .release > header { padding-left: 34px; }
  .release time { display: none; }
  .related { width: 100%; }
  .related a { padding: 2px 0; }
  .change { padding: 14px 16px 16px; }
  .change footer { flex-direction: column; gap: 2px; }
  .entries { border-width: 1px 0; border-radius: 0; }
  .entries li { flex-wrap: wrap; gap: 4px 8px; padding: 10px 0; }
  .verb { width: auto; }
  .detail { flex-basis: 100%; order: 1; }
}
`
