// Starts a run from a table: choose the source, the target, the roles and the effort.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { RunPlan } from '../../../api/routes/plan.js';
import type { Description } from '../../../api/routes/sources.js';
import { fieldError } from '../../../support/errors.js';
import { api } from '../service/api.js';
import { address, linkTo, type Query, remember } from '../ui/address.js';
import { Call } from '../ui/call.js';
import { codeBlock } from '../ui/code.js';
import {
  form,
  issuesBy,
  type Options,
  problems,
  selectField,
  submitButton,
  textField,
} from '../ui/fields.js';
import { section, warningList } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { columnTable, firstRowsTable, sizeOf } from './columns.js';
import { launch, planFacts, startHeading } from './launch.js';
import { chosenSource, sourcePicker } from './source-picker.js';
import { AIMS, featuresQuery, type Role, rolesOf, runNameOf, specOf, toYaml } from './specs.js';
import { editAsText } from './written-view.js';

const EFFORTS: Record<string, string> = {
  quick: 'A few small models, for a first look.',
  balanced: 'Several kinds of model, blended when that scores better.',
  best: 'A wider search, for up to ten times the work.',
};

const TASKS: Options = [
  ['regression', 'An amount'],
  ['classification', 'A class'],
];

const THRESHOLDS: Options = [
  ['', 'Choose the likelier class'],
  ...Object.entries(AIMS).map(([aim, { label }]): [string, string] => [aim, label]),
];

/** Lets a run of key presses in a list end before the service is asked. */
const PLAN_DELAY_MS = 250;

export function showTableStart(screen: Screen): void {
  const { source } = address().query;
  const body = source ? choicesFor(screen, source) : sourcePicker(screen);
  screen.show('New run', () => html`${startHeading('From a table')}${body()}`);
}

function choicesFor(screen: Screen, source: string): () => TemplateResult {
  const choices = address().query;
  const description = new Call<Description>(screen);
  const plan = new Call<RunPlan>(screen);
  const start = new Call(screen);

  const spec = (): object => specOf(description.value?.columns ?? [], choices);

  function choose(changes: Query): void {
    Object.assign(choices, changes);
    remember(changes);
    start.error = undefined;
    screen.redraw();
  }

  function chooseAndPlan(changes: Query): void {
    choose(changes);
    if (!choices.target) return;
    plan.run(async (signal) => {
      await new Promise((resolve) => setTimeout(resolve, PLAN_DELAY_MS));
      return api.plan(specOf(description.value?.columns ?? [], { ...choices, name: '', model: '' }), signal);
    });
  }

  const submit = () =>
    launch(start, () => {
      if (choices.target) return spec();
      throw fieldError('bad-spec', 'target', 'Choose the column to predict.');
    });

  function settings({ columns }: Description): TemplateResult {
    const { target, effort = 'balanced' } = choices;
    const { task: inferred, kind, distinct } = columns.find(({ name }) => name === target) ?? {};
    const hasTwoClasses = distinct === 2 && (choices.task ?? inferred) === 'classification';
    const targets = columns.filter(({ task }) => task).map(({ name }) => name);
    const issues = issuesBy(start.issues, { target: /target$/, model: /\]\.name$/, name: /^name$/ });
    const text = (id: string, label: string, placeholder: string, hint?: string): TemplateResult =>
      textField({
        id,
        label,
        placeholder,
        hint,
        value: choices[id],
        issues: issues(id),
        change: (value) => choose({ [id]: value }),
      });
    return html`${selectField(
      {
        id: 'target',
        label: 'Column to predict',
        value: target,
        issues: issues('target'),
        change: (target) => chooseAndPlan({ target, task: undefined, aim: undefined }),
      },
      [['', 'Choose…'], ...targets],
    )}
      ${
        kind === 'integer' || kind === 'number'
          ? selectField(
              {
                id: 'task',
                label: 'Predict it as',
                value: choices.task ?? inferred,
                change: (task) =>
                  chooseAndPlan({ task: task === inferred ? undefined : task, aim: undefined }),
              },
              TASKS,
            )
          : nothing
      }
      ${
        hasTwoClasses
          ? selectField(
              { id: 'aim', label: 'Threshold', value: choices.aim, change: (aim) => choose({ aim }) },
              THRESHOLDS,
            )
          : nothing
      }
      ${selectField(
        {
          id: 'effort',
          label: 'Effort',
          value: effort,
          hint: EFFORTS[effort],
          change: (effort) => chooseAndPlan({ effort }),
        },
        Object.keys(EFFORTS),
      )}
      <details ?open=${start.issues.length > issues('rest').length + issues('target').length}>
        <summary>Names</summary>
        ${text('name', 'Run name', target ? runNameOf(choices) : '')}
        ${text('model', 'Model name', target ?? '', 'The run adds a version to the model of this name.')}
      </details>
      <div class="plan" aria-live="polite">${target ? plan.render('Estimating…', planFacts) : nothing}</div>
      ${problems('form', issues('rest'))} ${submitButton('Start run', start.isPending)}`;
  }

  function workbench(described: Description): TemplateResult {
    const { columns, warnings } = described;
    const roles = rolesOf(columns, choices);
    const setRole = (at: number, role: Role): void =>
      chooseAndPlan({ features: featuresQuery(columns, roles.with(at, role)) });
    return html`${warningList(warnings)}
      <div class="with-side">
        <div class="side panel">${form(submit, settings(described))}</div>
        <div>
          ${section(
            'Columns',
            html`<p class="note">Leave out any that would not be known at the time of a prediction.</p>
            ${columnTable(described, roles, choices.target, setRole)}`,
          )}
          ${section('First rows', firstRowsTable(described))}
          ${choices.target ? html`${codeBlock('The spec that this makes', toYaml(spec()))}${asText(spec(), 'Edit it as text')}` : nothing}
        </div>
      </div>`;
  }

  const asText = (spec: object, label: string): TemplateResult =>
    html`<p><a href=${linkTo(['new', 'spec'])} @click=${() => editAsText(toYaml(spec))}>${label}</a>
      <span class="muted">to add reading options, filters, splits or your own models.</span></p>`;

  description
    .run((signal) => api.describe({ path: source }, signal))
    .then((read) => read && chooseAndPlan({}));
  return () => html`
    ${chosenSource(source, description.value && sizeOf(description.value), linkTo(['new'], { folder: choices.folder }))}
    ${description.render('Reading the table…', workbench)}
    ${description.error ? asText({ source: { path: source }, experiments: [{ target: '' }] }, 'Write a spec') : nothing}`;
}
