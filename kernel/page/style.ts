/** The look of every page, light or dark as the reader's system is. */

const THEME = `
:root {
  color-scheme: light dark;
  --paper: #fff; --ink: #1d232b; --faint: #5b6673; --panel: #f5f7f9; --rule: #dbe0e6; --link: #0b62b0;
  --keyword: #a0309a; --string: #17703a; --number: #a84f00; --alarm: #b3261e; --alarm-panel: #fdf0ef;
  --serif: Charter, "Bitstream Charter", "Iowan Old Style", Cambria, Georgia, "Liberation Serif", serif;
  --sans: system-ui, "Segoe UI", Roboto, "Helvetica Neue", "Liberation Sans", sans-serif;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "Liberation Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --paper: #14181d; --ink: #dfe4ea; --faint: #98a3b0; --panel: #1d232b; --rule: #333c47; --link: #77b8f5;
    --keyword: #dd9be0; --string: #8fd19e; --number: #f2b173; --alarm: #ff9c94; --alarm-panel: #33201f;
  }
}
* { box-sizing: border-box; }
html { -webkit-text-size-adjust: 100%; text-size-adjust: 100%; scroll-padding-top: 1rem; }
body { margin: 0; background: var(--paper); color: var(--ink); font: 1.0625rem/1.6 var(--serif); overflow-wrap: break-word; }
a { color: var(--link); text-decoration: none; }
a:hover, p a:not(.name), main li a:not(.name) { text-decoration: underline 1px; text-underline-offset: 0.15em; }
`;

const FRAME = `
.top { border-bottom: 1px solid var(--rule); font: 0.9rem var(--sans); }
.top nav, .columns, .sheet { max-width: 62rem; margin: 0 auto; padding: 0 1rem 4rem; }
.top nav { display: flex; align-items: baseline; gap: clamp(0.8rem, 4vw, 1.8rem); padding-block: 0.9rem; }
.top a { color: var(--faint); }
.top a[aria-current] { color: var(--link); }
.top nav > :first-child { margin-right: auto; color: var(--ink); font-size: 1.1rem; font-weight: 700; }
.side { display: none; }
.side, .contents, .chapters, .pager { font: 0.85rem/1.35 var(--sans); }
:is(.side, .contents, .chapters) ul { margin: 0.5rem 0; padding: 0; list-style: none; }
:is(.side, .contents, .chapters) li { padding: 0.28rem 0; }
:is(.side, .contents, .chapters) li a:not(:hover, .name) { text-decoration: none; }
:is(.side, .contents) li.minor { padding: 0.18rem 0 0.18rem 0.9rem; }
.contents { margin: 1rem 0; padding: 0.6rem 0.9rem; border: 1px solid var(--rule); border-radius: 6px; }
summary { color: var(--faint); font: 0.85rem/1.4 var(--sans); cursor: pointer; }
.pager { display: grid; grid-template-columns: 1fr auto 1fr; gap: 1rem; margin-top: 3.5rem; padding-top: 1.2rem; border-top: 1px solid var(--rule); }
.pager a { min-width: 0; }
.pager small { display: block; color: var(--faint); }
.pager [rel="index"] { grid-column: 2; }
.pager [rel="next"] { text-align: right; }
.origin { max-width: none; margin: 1.2rem 0 0; color: var(--faint); font: 0.8rem/1.5 var(--sans); }
.origin a { margin-right: 0.8em; }
@media (min-width: 76rem) {
  .top nav, .columns, .sheet { max-width: 80rem; padding-inline: 1.5rem; }
  .columns { display: grid; grid-template-columns: 14.5rem minmax(0, 1fr); gap: 2.5rem; }
  main { grid-area: 1 / 2; }
  .side { display: block; position: sticky; top: 0; align-self: start; max-height: 100vh; padding: 0.6rem 0 2rem; overflow-y: auto; scrollbar-width: thin; }
  .side b { display: block; margin-top: 1.6rem; font-size: 0.72rem; letter-spacing: 0.06em; text-transform: uppercase; }
  .side a { color: var(--faint); }
  .side a[aria-current] { color: var(--link); font-weight: 600; }
  .contents { display: none; }
}
`;

const TEXT = `
h1, h2, h3, h4 { margin: 2em 0 0.5em; font-family: var(--sans); font-weight: 650; line-height: 1.25; }
h1 { margin-top: 1em; font-size: clamp(1.6rem, 5vw, 2.1rem); letter-spacing: -0.015em; }
h2 { font-size: 1.35rem; }
h3 { font-size: 1.1rem; }
p, main > ul, main > ol { max-width: 48rem; }
p:has(img) { max-width: none; }
blockquote { margin: 1em 0; padding-left: 1rem; border-left: 3px solid var(--rule); color: var(--faint); }
code, pre { font-family: var(--mono); }
code { padding: 0.1em 0.25em; border-radius: 4px; background: var(--panel); font-size: 0.84em; }
pre { margin: 1rem 0; padding: 0.8rem 1rem; overflow-x: auto; font-size: 0.78rem; line-height: 1.5; white-space: pre-wrap; overflow-wrap: anywhere; }
pre.source { border: 1px solid var(--rule); border-radius: 6px; background: var(--panel); }
pre code { padding: 0; background: none; font: inherit; }
pre.source code > span { --hang: calc(var(--indent, 0ch) + 3ch); display: block; padding-left: var(--hang); text-indent: calc(-1 * var(--hang)); }
pre.text { max-height: 40rem; padding-block: 0.2rem; border-left: 3px solid var(--rule); }
pre.stderr { border-color: var(--number); }
.folded { margin: 0.6rem 0; }
.error { background: var(--alarm-panel); color: var(--alarm); }
p.error, pre.error { padding: 0.8rem 1rem; border-left: 3px solid var(--alarm); white-space: pre-wrap; }
figure { margin: 1.5rem 0; text-align: center; }
img { max-width: 100%; }
figure img, p img { border-radius: 6px; background: #fff; }
.rich, .table { margin: 1rem 0; overflow-x: auto; }
table { border-collapse: collapse; font: 0.85rem/1.4 var(--sans); font-variant-numeric: tabular-nums; }
caption { padding: 0.35rem 0; font-weight: 600; text-align: left; }
th, td { padding: 0.35rem 0.75rem; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
thead th { border-bottom: 2px solid var(--faint); }
td .heading, .pieces { display: none; }
.katex { font-size: 1.1em; }
.katex-display { padding: 0.2em 0.15em; overflow: auto hidden; }
.katex-display > .katex { white-space: normal; }
.katex-display .katex-html > span { margin-block: 0.12em; }
.hljs-keyword, .hljs-literal { color: var(--keyword); }
.hljs-string, .hljs-regexp { color: var(--string); }
.hljs-subst { color: var(--ink); }
.hljs-number { color: var(--number); }
.hljs-title, .hljs-built_in { color: var(--link); }
.hljs-comment { color: var(--faint); font-style: italic; }
`;

const REFERENCE = `
.entry { margin-top: 2.2rem; border-top: 1px solid var(--rule); }
.entry h3 { margin-top: 1.2rem; font-family: var(--mono); }
.entry h3 a { color: inherit; }
.entry h3:target a { color: var(--link); }
.entry h4 { margin: 1.4em 0 0.6em; color: var(--faint); font-size: 0.85rem; }
.entry :is(pre, dt) a { text-decoration: underline dotted 1px; text-underline-offset: 0.2em; }
dl { margin: 0 0 1.2rem; padding-left: 0.9rem; border-left: 2px solid var(--rule); }
dt { line-height: 1.3; overflow-wrap: anywhere; }
dt code { padding: 0; background: none; color: var(--faint); font-size: 0.8rem; }
dt b { color: var(--ink); }
dd { margin: 0.1rem 0 0.7rem 1rem; font-size: 0.95rem; line-height: 1.45; }
dd p { margin: 0 0 0.3rem; }
p.names { display: flex; flex-wrap: wrap; gap: 0.15rem 1.1rem; max-width: none; font: 0.82rem/1.6 var(--mono); }
p.names a:not(:hover) { text-decoration: none; }
`;

const INDEX = `
.hero h1 { margin: 0.9em 0 0.2em; font-size: clamp(2.4rem, 8vw, 3.4rem); letter-spacing: -0.03em; }
.hero p { max-width: 58rem; margin-top: 0; font-size: clamp(1.0625rem, 2.5vw, 1.2rem); }
.hero nav { display: flex; flex-wrap: wrap; gap: 0.6rem; font: 600 0.9rem var(--sans); }
.hero nav a { padding: 0.6rem 1rem; border: 1px solid var(--rule); border-radius: 6px; }
.hero nav a:first-child { border-color: var(--link); background: var(--link); color: var(--paper); }
.chapters { columns: 15rem; column-gap: 2rem; font-size: 0.9rem; }
.chapters section { padding: 0.5rem 0; break-inside: avoid; }
.chapters h3 { margin: 0; color: var(--faint); font-size: 0.75rem; letter-spacing: 0.06em; text-transform: uppercase; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 1.25rem; margin-top: 1.2rem; }
.flagships { grid-template-columns: repeat(auto-fit, minmax(17rem, 1fr)); }
.card { display: flex; flex-direction: column; overflow: hidden; border-radius: 8px; outline: 1px solid var(--rule); color: inherit; }
.card:is(:hover, :focus-visible) { outline: 2px solid var(--link); text-decoration: none; }
.card > :not(img) { margin-inline: 1rem; }
.card img { width: 100%; aspect-ratio: 1.1; border-bottom: 1px solid var(--rule); background: #fff; object-fit: contain; }
.card small { margin-top: 0.9rem; color: var(--faint); font: 0.75rem var(--mono); }
.card h3 { margin-block: 0.3rem; color: var(--link); font-size: 1.02rem; }
.card p {
  display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: 6; overflow: hidden;
  margin-block: 0 1rem; color: var(--faint); font-size: 0.88rem; line-height: 1.4;
}
.card footer { margin-block: auto 1rem; font: 0.75rem/1.45 var(--sans); }
`;

/** On a telephone nothing is shrunk or cut off: formulas come in pieces, and a wide table's rows as blocks. */
const NARROW = `
@media (max-width: 44rem) {
  body { font-size: 1rem; }
  pre { padding: 0.7rem; font-size: 0.75rem; }
  .panned { display: block; overflow-x: auto; }
  .panned img { min-width: var(--least); }
  .katex { font-size: 1.05em; }
  .whole { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
  .pieces { display: flex; flex-wrap: wrap; justify-content: safe center; gap: 0.2em 1.6em; margin: 0.8em 0; padding: 0.2em; overflow: auto hidden; }
  .pieces .katex-display { margin: auto 0; padding: 0; overflow: visible; }
  th, td { padding-inline: 0.4rem; overflow-wrap: break-word; }
  .blocks :is(table, caption, tbody) { display: block; }
  .blocks thead { display: none; }
  .blocks tr {
    display: grid; grid-template-columns: repeat(6, minmax(0, 1fr)); gap: 0.35rem 0.6rem;
    padding: 0.7rem 0; border-top: 1px solid var(--rule);
  }
  .blocks td { padding: 0; border: 0; text-align: left !important; overflow-wrap: anywhere; }
  .blocks td[data-sixths="2"] { grid-column: span 2; }
  .blocks td[data-sixths="3"] { grid-column: span 3; }
  .blocks td[data-sixths="6"] { grid-column: span 6; }
  .blocks tr td:first-child { grid-column: span 6; font-weight: 600; }
  .blocks td:empty { display: none; }
  .blocks .heading { display: block; color: var(--faint); font-size: 0.75rem; font-weight: 400; }
  .cards { grid-template-columns: minmax(0, 1fr); }
  .card img { aspect-ratio: auto; }
  .others .card img { display: none; }
}
`;

export const PAGE_STYLE = THEME + FRAME + TEXT + REFERENCE + INDEX + NARROW;
