/** The report's style sheet. The page's script reads the colours from it. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --ink: #1c2330; --muted: #5d6778; --grid: #e6e9ee;
  --accent: #2563eb; --met: #15803d; --missed: #d92d20;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #11151c; --card: #1a202b; --ink: #e8ecf2; --muted: #9aa5b6; --grid: #2b3442;
    --accent: #60a5fa; --met: #4ade80; --missed: #f87171;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 1360px; margin: 0 auto; padding: 24px;
  background: var(--page); color: var(--ink); font: 14px/1.5 system-ui, sans-serif;
}
header { margin-bottom: 16px; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 26px; }
h2 { margin: 0 0 6px; font-size: 15px; }
small { margin-left: 6px; color: var(--muted); font-size: 13px; font-weight: 400; }
p { margin: 4px 0 0; color: var(--muted); }
.verdict { color: var(--ink); font-size: 18px; }
.note { padding-left: 8px; border-left: 3px solid #e69f00; }

main { display: grid; grid-template-columns: repeat(10, minmax(0, 1fr)); gap: 14px; }
section { grid-column: span 10; padding: 14px 16px; border: 1px solid var(--grid); border-radius: 8px; background: var(--card); }
@media (min-width: 1100px) {
  .scores { grid-column: span 6; }
  .trade-off { grid-column: span 4; }
  .policy { grid-column: span 5; }
}
figure { margin: 0; overflow: hidden; }
select {
  margin-bottom: 8px; padding: 3px 6px; border: 1px solid var(--muted); border-radius: 6px;
  background: var(--card); color: inherit; font: inherit; font-size: 16px; font-weight: 600;
}

.scores { overflow-x: auto; }
.scores table { width: 100%; margin-bottom: 8px; border-collapse: collapse; font-variant-numeric: tabular-nums; }
.scores th, .scores td { padding: 5px 7px; border-bottom: 1px solid var(--grid); text-align: right; white-space: nowrap; }
.scores th, .scores td:last-child, .scores p { color: var(--muted); font-size: 12px; font-weight: 400; }
.scores td:last-child { min-width: 170px; white-space: normal; }
.scores .left { text-align: left; }
.scores tbody tr:first-child { font-weight: 700; }
.met { color: var(--met); }
.missed { color: var(--missed); }
.met::before { content: '✓ '; }
.missed::before { content: '✗ '; }

.graph div { overflow: auto; max-height: 720px; }
.graph svg { display: block; margin: 4px auto; font-size: 12px; }
.graph text { fill: var(--muted); }
.graph .name, .graph .count { fill: var(--ink); font-size: 14px; font-weight: 600; }
.graph .count { text-anchor: end; }
.graph .call text { fill: var(--ink); font-size: 14px; stroke: var(--card); stroke-width: 8; paint-order: stroke; text-anchor: middle; }
.frame, .call path { fill: none; stroke: var(--muted); }
.critical .frame, .critical path { stroke: var(--accent); stroke-width: 2; }
.async path { stroke-dasharray: 4 4; }
.cpuTime { --kind: #0072b2; }
.queueTime { --kind: #e69f00; }
.waitTime { --kind: #9aa5b6; }
.tier rect:not(.frame) { fill: var(--kind); }
.key { margin-right: 8px; padding-left: 5px; border-left: 12px solid var(--kind); }

.uplot { font-family: inherit; }
.u-legend { color: var(--muted); font-size: 12px; }
.u-legend th { font-weight: 400; }
.u-legend .u-value { color: var(--ink); font-variant-numeric: tabular-nums; }
.u-select { background: #8884; }
`;
