// Starts a run from a table. The form edits a spec, and shows what the service settles for it.

import { html, nothing, type TemplateResult } from 'lit-html';
import type { RunPlan } from '../../../api/routes/plan.js';
import type { Description } from '../../../api/routes/sources.js';
import type { Settled } from '../../../run/settle.js';
import { badSpec, type FieldIssue, type InputError, messageOf } from '../../../support/errors.js';
import { api, type ListedModel } from '../service/api.js';
import { address, linkWith, remember } from '../ui/address.js';
import { inPageWords } from '../ui/advice.js';
import { Call } from '../ui/call.js';
import { codeField, form, issuesBy, problems, submitButton } from '../ui/fields.js';
import { section, warningList } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Choosing, classFields, effortField, splitField, targetFields } from './choices.js';
import { columnTable, firstRowsTable, sizeOf } from './columns.js';
import { asDraft, type Draft, draftIn, queryOf, runNameOf } from './draft.js';
import { forecastFields } from './forecast.js';
import { earlierFailure, launch, planFacts, startHeading } from './launch.js';
import { nameFields, nameRefusal } from './names.js';
import { readingOptions } from './reading.js';
import { relatedTables, withRelated } from './related.js';
import { chosenSource, furtherPicker, sourcePicker } from './source-picker.js';
import { fromYaml, toYaml } from './specs.js';

const FIELDS = {
  target: /target$/,
  model: /\]\.name$/,
  name: /^name$/,
  positive: /positiveClass$/,
  aim: /threshold/,
  split: /^holdout/,
  horizon: /horizon$/,
  related: /^(related|asOf|outcomes)/,
};

export function showTableStart(screen: Screen): void {
  const { query } = address();
  const added = (path: string) => queryOf(withRelated(draftIn(query), path));
  const body = !query.source
    ? sourcePicker(screen)
    : query.pick
      ? furtherPicker(screen, 'Choose a related table', added)
      : workbench(screen);
  const failure = earlierFailure(screen);
  screen.show('New run', () => html`${startHeading('From a table')}${failure()}${body()}`);
}

function workbench(screen: Screen): () => TemplateResult {
  let draft = draftIn(address().query);
  /** The spec as it is being typed, until a control changes it. */
  let typed: { text: string; error?: InputError } | undefined;
  const description = new Call<Description>(screen);
  const settlement = new Call<Settled>(screen);
  const plan = new Call<RunPlan>(screen);
  const models = new Call<ListedModel[]>(screen);
  const start = new Call(screen);
  const related = relatedTables(screen);

  const request = (): Draft => ({ ...draft, name: draft.name?.toString().trim() || runNameOf(draft) });
  const isTooLarge = (): boolean => (settlement.error as InputError)?.code === 'too-large-to-settle';

  function ask(): void {
    const [{ name: _, ...first }, ...others] = draft.experiments;
    const unnamed = { ...draft, name: undefined, experiments: [first, ...others] };
    const { lastMonths: _months, anchor: _anchor, ...source } = draft.source;
    description.follow(source, api.describe);
    description.ended().then(() => related.follow(choosing));
    for (const [call, send] of [
      [settlement, api.settle],
      [plan, api.plan],
    ] as const)
      (call as Call<unknown>).follow(first.target || first.formula ? unnamed : undefined, send);
  }

  function adopt(next: Draft): void {
    if (next.experiments[0].target !== draft.experiments[0].target) settlement.value = undefined;
    [draft, start.error] = [next, undefined];
    remember(queryOf(draft));
    ask();
    screen.redraw();
  }

  function edit(changes: Partial<Draft>): void {
    typed = undefined;
    adopt({ ...draft, ...changes });
  }

  function type(text: string): void {
    try {
      const next = asDraft(fromYaml(text));
      typed = { text };
      adopt(next);
    } catch (error) {
      typed = { text, error: error as InputError };
      screen.redraw();
    }
  }

  function faults(): FieldIssue[] {
    if (start.error) return start.issues;
    // A source that cannot be read is explained once, above the form.
    const isRepeat = description.error && messageOf(description.error) === messageOf(settlement.error);
    return isRepeat || isTooLarge() ? [] : settlement.issues;
  }

  const choosing = (): Choosing => ({
    draft,
    columns: description.value?.columns ?? [],
    settled: settlement.value,
    issues: issuesBy(
      faults().map(({ field, message }) => ({ field, message: inPageWords(message) })),
      FIELDS,
    ),
    edit,
    choose: (experiment) => edit({ experiments: draft.experiments.with(0, experiment) }),
  });

  const submit = () =>
    launch(start, async () => {
      await Promise.all([settlement.ended(), models.ended()]);
      const [{ target, formula }] = draft.experiments;
      if (typed?.error) throw typed.error;
      if (!target && !formula) throw badSpec('target', 'Choose the column to predict.');
      if (settlement.error && !isTooLarge()) throw settlement.error;
      const refusal = nameRefusal(choosing(), models.value ?? []);
      if (refusal) throw badSpec('experiments[0].name', refusal);
      return request();
    });

  function settings(now: Choosing): TemplateResult {
    const own = draft.experiments[0].forecast ? [forecastFields] : [classFields, splitField, effortField];
    return html`<div aria-busy=${settlement.isPending}>${[targetFields, ...own].map((fields) => fields(now))}</div>
      ${nameFields(now, models.value ?? [])}
      ${isTooLarge() ? html`<p class="note">${messageOf(settlement.error)}</p>` : nothing}
      <div class="plan" aria-live="polite">${plan.error ? nothing : plan.render('Estimating…', planFacts)}</div>
      ${problems('form', now.issues('rest'))} ${submitButton('Start run', start.isPending)}`;
  }

  const tables = (now: Choosing, described: Description): TemplateResult =>
    html`${section(
      'Columns',
      html`<p class="note">${draft.experiments[0].forecast ? 'Mark as known any whose future values you can supply, such as a price.' : 'Leave out any that would not be known at the time of a prediction.'}</p>
      <div aria-busy=${settlement.isPending}>${columnTable(described, now)}</div>`,
    )}${section('First rows', firstRowsTable(described))}`;

  function view(): TemplateResult {
    const now = choosing();
    const all = [...(description.value?.warnings ?? []), ...(settlement.value?.warnings ?? [])];
    const warnings = [...new Map(all.map(({ code, message }) => [message, { code, message }])).values()];
    const messages = [...warnings, ...description.issues, ...faults()];
    return html`${chosenSource(String(draft.source.path), description.value && sizeOf(description.value), linkWith({ source: undefined }))}
      ${description.problem()}${warningList(warnings)}
      ${readingOptions(draft.source, messages, (changes) => edit({ source: { ...draft.source, ...changes } }))}
      <div class="with-side">
        <div class="side panel">${form(submit, settings(now))}</div>
        <div>
          ${description.error ? nothing : description.render('Reading the table…', (described) => tables(now, described))}
          ${draft.experiments[0].forecast && !draft.related ? nothing : related.view(now)}
          ${codeField({
            id: 'spec',
            label: 'The spec that this makes',
            hint: 'Edit it here to add derived columns, filters, weights or your own models.',
            value: typed?.text ?? toYaml(draft),
            issues: typed?.error?.issues,
            change: type,
          })}
        </div>
      </div>`;
  }

  ask();
  models.run(api.models);
  return view;
}
