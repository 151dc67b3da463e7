/** A simulation as one HTML page that holds its own scripts, styles and data. */
import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { PolicyResult } from '../simulator/compare.js';
import { fileError } from '../text/error.js';
import type { Column } from '../text/table.js';
import type { Simulation } from '../what-if/simulation.js';
import { ATTAINMENT_TITLE, method, policyColumns, setting, verdict } from '../what-if/summary.js';
import { pageData } from './data.js';
import { forecastSummary } from './forecast.js';
import { graphSection } from './graph.js';
import { dataElement, html, type Markup } from './html.js';
import { STYLE } from './style.js';

export async function writeReport(path: string, simulation: Simulation): Promise<void> {
  const page = await reportPage(simulation);
  try {
    await writeFile(path, page.markup);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

function asset(name: string): Promise<string> {
  return readFile(createRequire(import.meta.url).resolve(name), 'utf8');
}

async function reportPage(simulation: Simulation): Promise<Markup> {
  const [library, libraryStyle, charts] = await Promise.all([
    asset('uplot/dist/uPlot.iife.min.js'),
    asset('uplot/dist/uPlot.min.css'),
    // The same file whether this module runs from src or from dist.
    asset('../../dist/report/page/charts.js'),
  ]);
  const hashes = [library, charts].map((code) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`);
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src ${hashes.join(' ')}`;
  const style = { markup: `<style>${libraryStyle}${STYLE}</style>` };
  const scripts = { markup: `<script>${library}</script><script type="module">${charts}</script>` };
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <title>${simulation.name}: tierscale simulation</title>
        ${style}
      </head>
      <body>
        ${body(simulation)} ${dataElement('data', pageData(simulation))} ${scripts}
      </body>
    </html>`;
}

function body(simulation: Simulation): Markup {
  const hasActual = simulation.policies.some(({ name }) => name === 'actual');
  return html`<header>
      <h1>${simulation.name} <small>tierscale simulation</small></h1>
      <p class="verdict">${verdict(simulation).join(' ')}</p>
      <p>${setting(simulation).join(' ')}</p>
      ${simulation.notes.map((note) => html`<p class="note">${note}</p>`)}
    </header>
    <main>
      <section class="scores">
        <h2>Policies</h2>
        ${scores(simulation)}
        <p>${method(simulation).join(' ')}</p>
      </section>
      <section class="trade-off">
        <h2>Cost against minutes within the SLA <small>up and to the left is better</small></h2>
        ${chart('trade-off', 'Cost against minutes within the SLA, for every policy')}
      </section>
      ${graphSection(simulation.spec, simulation.atPeak)}
      <section class="load">
        <h2>
          Load and tierscale's forecast
          <small>requests a second. Drag to zoom all charts, double-click to reset.</small>
        </h2>
        ${chart('load', 'Requests a second over time, and the forecast for each moment')}
        <p>${forecastSummary(simulation)}</p>
      </section>
      ${['tierscale', hasActual ? 'actual' : 'hpa-tuned'].map((name) => policyPanel(simulation, name))}
    </main>`;
}

function scores(simulation: Simulation): Markup {
  const columns = policyColumns(simulation);
  const cell = (column: Column<PolicyResult>, policy: PolicyResult): Markup => {
    const outcome = policy.reachedAttainment ? 'met' : 'missed';
    const kind = column.title === ATTAINMENT_TITLE ? outcome : (column.align ?? '');
    return html`<td class="${kind}">${column.cell(policy)}</td>`;
  };
  const titles = columns.map(({ title, align = '' }) => html`<th class="${align}">${title}</th>`);
  const rows = simulation.policies.map(
    (policy) =>
      html`<tr>
        ${columns.map((column) => cell(column, policy))}
      </tr>`,
  );
  return html`<table>
    <thead>
      <tr>
        ${titles}
      </tr>
    </thead>
    <tbody>
      ${rows}
    </tbody>
  </table>`;
}

function policyPanel({ policies }: Simulation, chosen: string): Markup {
  const options = policies.map(({ name }) => html`<option ${name === chosen ? 'selected' : ''}>${name}</option>`);
  return html`<section class="policy">
    <select aria-label="Policy to show">
      ${options}
    </select>
    <h2>Replicas by tier</h2>
    ${chart('replicas', 'Replicas of each tier over time')}
    <h2>Response time <small>mean of each minute, cut off at twice the SLA</small></h2>
    ${chart('response', 'Response time against the SLA')}
  </section>`;
}

function chart(name: string, description: string): Markup {
  return html`<figure data-chart="${name}" aria-label="${description}"></figure>`;
}
