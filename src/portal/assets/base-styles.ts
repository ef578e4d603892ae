/** Colours, the top bar and the controls. Bare elements are styled only outside the viewers, which bring their own. */
export const BASE_STYLES = `
:root {
  color-scheme: light;
  --sans: Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', sans-serif;
  --mono: ui-monospace, 'SF Mono', 'JetBrains Mono', Menlo, Consolas, monospace;
  --page: #fff; --card: #fff; --wash: #f6f7fa; --line: #e3e6ee; --text: #1a1f36; --quiet: #5b6478;
  --accent: #4f46e5; --on-accent: #fff; --listing: #1d2333;
  --green: #0b6e45; --red: #b4233c; --amber: #8a5000; --blue: #1a5bc4; --violet: #7130c9;
  --shadow: 0 1px 2px rgb(26 31 54 / 5%), 0 4px 12px rgb(26 31 54 / 3%);
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    color-scheme: dark;
    --page: #0f1219; --card: #161a24; --wash: #1c212d; --line: #2a3040; --text: #e6e9f2; --quiet: #9ba4b8;
    --accent: #a5a8ff; --on-accent: #14163a;
    --green: #5fd6a0; --red: #ff93a2; --amber: #f2bd62; --blue: #86b8ff; --violet: #c9a6ff;
    --shadow: none;
  }
}

html { scroll-padding-top: 84px; -webkit-text-size-adjust: 100%; text-size-adjust: 100%; }
body { margin: 0; background: var(--page); color: var(--text); font: 16px/1.6 var(--sans); }
:where(.bar, .columns, .banner, .refusal), :where(.bar, .columns, .banner, .refusal) * { box-sizing: border-box; }
:where(.bar, .columns, .banner, .refusal) a { color: var(--accent); text-decoration: none; }
:where(.bar, .columns, .banner, .refusal) a:hover, .notice a, .prose a { text-decoration: underline; text-underline-offset: 3px; }
:where(.bar, .columns, .banner, .refusal) :focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
:where(.columns, .refusal) { overflow-wrap: anywhere; }
:where(.columns, .refusal) h1 { margin: 0; font-size: clamp(28px, 4vw, 36px); line-height: 1.15; letter-spacing: -.025em; }
:where(.columns, .refusal) ul { margin: 0; padding: 0; list-style: none; }
:where(.columns, .refusal) code { padding: .12em .38em; border-radius: 5px; background: var(--wash); box-shadow: inset 0 0 0 1px var(--line); font: .86em var(--mono); }
.lede { max-width: 42em; text-wrap: pretty; margin: 12px 0 0; color: var(--quiet); font-size: 17px; }
.quiet { color: var(--quiet); }
.unseen, .skip:not(:focus) { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; }
.skip:focus { position: fixed; top: 8px; left: 8px; z-index: 200; padding: 8px 14px; background: var(--card); color: var(--accent); }

.bar { position: sticky; top: 0; z-index: 100; border-bottom: 1px solid var(--line); background: var(--page); }
.bar-inner { display: flex; flex-wrap: wrap; align-items: center; gap: 0 32px; max-width: 1160px; margin: auto; padding: 0 32px; }
.brand { display: flex; align-items: center; gap: 10px; min-height: 56px; font-weight: 650; letter-spacing: -.01em; overflow-wrap: anywhere; }
.tabs { display: flex; gap: 24px; align-self: stretch; margin-right: auto; }
.tabs a { display: flex; align-items: center; min-height: 44px; margin-bottom: -1px; border-block: 2px solid transparent; color: var(--quiet); font-size: 14px; font-weight: 500; }
.tabs a:hover { color: var(--text); text-decoration: none; }
.tabs a[aria-current] { border-bottom-color: var(--accent); color: var(--text); }

.picker, .upgrade { display: flex; flex-wrap: wrap; align-items: center; gap: 10px; color: var(--quiet); font-size: 14px; }
:is(.picker, .upgrade) :is(select, button) { height: 36px; max-width: 100%; padding: 0 14px; border: 1px solid var(--line); border-radius: 8px; font: 500 14px var(--sans); cursor: pointer; }
:is(.picker, .upgrade) :is(select, option) { background-color: var(--card); color: var(--text); }
:is(.picker, .upgrade) select:is(select) {
  appearance: none; text-overflow: ellipsis; padding: 0 34px 0 12px; box-shadow: var(--shadow);
  background-image: url("data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 12 12'%3E%3Cpath d='m2 4 4 4 4-4' fill='none' stroke='%23838ca0' stroke-width='1.6'/%3E%3C/svg%3E");
  background-repeat: no-repeat; background-position: right 12px center; background-size: 12px;
}
:is(.picker, .upgrade) button { border-color: transparent; background: var(--accent); color: var(--on-accent); }

.supported, .renamed, .moved { --tone: var(--blue); }
.current, .added { --tone: var(--green); }
.deprecated, .changed { --tone: var(--amber); }
.preview, .side-effects { --tone: var(--violet); }
.breaking, .removed { --tone: var(--red); }
.retired { --tone: var(--quiet); }
.badge { padding: 1px 9px; border-radius: 99px; background: color-mix(in srgb, var(--tone) 12%, transparent); color: var(--tone); font-size: 12px; font-weight: 600; line-height: 20px; white-space: nowrap; }
.notice { margin: 16px 0 0; padding: 10px 14px; border: 1px solid color-mix(in srgb, var(--tone, var(--blue)) 32%, transparent); border-radius: 8px; background: color-mix(in srgb, var(--tone, var(--blue)) 8%, transparent); font-size: 14px; }
.notice b { font-weight: 600; }
.notice.deprecated { --tone: #e89b0c; }
.banner { max-width: 1160px; margin: auto; padding: 0 32px; }

.refusal { max-width: 640px; margin: auto; padding: 64px 20px; }
.refusal ul { margin-top: 28px; border: 1px solid var(--line); border-radius: 12px; background: var(--card); }
.refusal li { display: flex; align-items: center; justify-content: space-between; gap: 12px; padding: 12px 18px; font-weight: 500; }
.refusal li + li { border-top: 1px solid var(--line); }

@media (max-width: 760px) {
  html { scroll-padding-top: 16px; }
  .bar { position: static; }
  .bar-inner { gap: 0 16px; padding: 0 16px; }
  .banner { padding: 0 16px; }
  .brand { margin-right: auto; }
  .tabs { order: 1; width: 100%; }
  .picker label { position: absolute; clip-path: inset(50%); }
}
@media print {
  .bar, .upgrade, .contents, .related, .back { display: none !important; }
  .change { break-inside: avoid; }
}
`
