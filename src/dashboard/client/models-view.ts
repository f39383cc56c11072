import { html, type TemplateResult } from 'lit-html';
import type { ModelVersion } from '../../publish/registry.js';
import { describeParams, metricLabel } from '../../report/format.js';
import { formatScore } from '../../support/format.js';
import { type Aliases, api, type Page } from './api.js';
import { linkTo, localTime, moreButton } from './parts.js';
import type { Screen } from './screen.js';

/** Every model, by its newest version. */
export function showModels(screen: Screen): void {
  const load = async (cursor?: string): Promise<Page<ModelVersion>> => {
    const { items, next } = await api.models(cursor);
    return { items: items.map(({ latest }) => latest), next };
  };
  showVersions(screen, 'Models', 'Model', load, ({ name, version, target }) => {
    return html`<a href=${linkTo('models', name)}>${name}</a><span class="muted">@${version}</span>
      <span class="muted block">Predicts <code>${target}</code></span>`;
  });
}

/** One model's versions, newest first, with the aliases that point at them. */
export function showModel(screen: Screen, name: string): void {
  let aliases: Aliases = {};
  const load = async (cursor?: string): Promise<Page<ModelVersion>> => {
    aliases = await api.aliases(name);
    return api.versions(name, cursor);
  };
  showVersions(screen, name, 'Version', load, ({ version, runId }) => {
    const tags = Object.keys(aliases)
      .filter((alias) => aliases[alias] === version)
      .map((alias) => html` <span class="tag succeeded">${alias}</span>`);
    return html`Version ${version}${tags}<a class="block" href=${linkTo('runs', runId)}>Its run</a>`;
  });
}

function showVersions(
  screen: Screen,
  title: string,
  heading: string,
  load: (cursor?: string) => Promise<Page<ModelVersion>>,
  identify: (version: ModelVersion) => TemplateResult,
): void {
  const row = (version: ModelVersion): TemplateResult => {
    const { learner, params, metric, holdout, createdAt } = version;
    return html`<tr>
      <td>${identify(version)}</td>
      <td>${learner} <span class="muted block optional">${describeParams(params)}</span></td>
      <td class="optional number">${localTime(createdAt)}</td>
      <td class="number">${formatScore(holdout[metric])} <span class="muted block">${metricLabel(metric)}</span></td>
    </tr>`;
  };

  async function extend(shown: ModelVersion[], cursor?: string): Promise<undefined> {
    const { items, next } = await load(cursor);
    const versions = [...shown, ...items];
    const table = html`<table>
      <thead><tr>
        <th scope="col">${heading}</th><th scope="col">Learner</th>
        <th scope="col" class="optional number">Trained</th><th scope="col" class="number">Holdout</th>
      </tr></thead>
      <tbody>${versions.map(row)}</tbody>
    </table>`;
    screen.draw(
      title,
      html`<h1 tabindex="-1">${title}</h1>
        ${versions.length > 0 ? table : html`<p class="muted">No model yet. A run that succeeds publishes one.</p>`}
        ${moreButton('Show more', next, () => screen.attempt(() => extend(versions, next)))}`,
    );
  }

  screen.poll(() => extend([]));
}
