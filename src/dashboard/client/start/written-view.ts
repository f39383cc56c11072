// Starts a run from a recipe or a written spec, and shows each error at the field that it is about.

import { html, type TemplateResult } from 'lit-html';
import type { RunPlan } from '../../../api/routes/plan.js';
import { badSpec } from '../../../support/errors.js';
import { api } from '../service/api.js';
import { address, remember } from '../ui/address.js';
import { Call } from '../ui/call.js';
import { codeField, form, issuesBy, problems, selectField, submitButton, textField } from '../ui/fields.js';
import type { Screen } from '../ui/screen.js';
import { keep, recall } from '../ui/session.js';
import { earlierFailure, launch, planFacts, startHeading } from './launch.js';
import { toYaml, withoutDefaults } from './specs.js';

export const SPEC_EXAMPLE = toYaml({
  source: { path: 'data/customers.csv' },
  experiments: [{ target: 'churned' }],
});

const EMPTY = { recipe: '', source: '', from: '', to: '', sample: '', spec: '' };

type Typed = typeof EMPTY;

/** What is typed may hold a token, so it is kept in the tab and not in the address. Each edited run has its own. */
const draftName = (): string => `written ${address().query.run ?? ''}`;
const typedSoFar = (): Typed => ({ ...EMPTY, ...recall<Typed>(draftName()) });

/** The form around some fields, with the buttons that estimate and start its request. */
function showForm(
  screen: Screen,
  way: Parameters<typeof startHeading>[0],
  draft: Typed,
  request: () => object | string,
  fields: (issues: Call<unknown>['issues'], edit: (changes: Partial<Typed>) => void) => TemplateResult,
): void {
  const start = new Call(screen);
  const plan = new Call<RunPlan>(screen);
  const failure = earlierFailure(screen);

  function edit(changes: Partial<Typed>): void {
    Object.assign(draft, changes);
    keep(draftName(), draft);
    plan.value = undefined;
    screen.redraw();
  }

  function estimate(): void {
    start.error = undefined;
    plan.run(async (signal) => api.plan(request(), signal));
  }

  function submit(): Promise<void> {
    plan.error = undefined;
    return launch(start, request);
  }

  const content = (): TemplateResult => html`${fields([...start.issues, ...plan.issues], edit)}
    <div class="actions">${submitButton('Start run', start.isPending)}<button type="button" @click=${estimate}>Estimate time and cost</button></div>
    <div class="plan" aria-live="polite">${plan.error ? '' : plan.render('Estimating…', planFacts)}</div>`;
  screen.show(
    'New run',
    () => html`${startHeading(way)}${failure()}<div class="narrow">${form(submit, content())}</div>`,
  );
}

export function showSpecStart(screen: Screen): void {
  const draft = typedSoFar();

  function request(): string {
    if (draft.spec.trim() === '') throw badSpec('spec', 'Write or paste a spec first.');
    return draft.spec;
  }

  screen.poll(async () => {
    const { run } = address().query;
    if (run) draft.spec ||= toYaml(withoutDefaults(await api.spec(run)));
    showForm(screen, 'From a spec', draft, request, (issues, edit) =>
      codeField({
        id: 'spec',
        label: 'Spec',
        hint: 'YAML or JSON.',
        placeholder: SPEC_EXAMPLE,
        value: draft.spec,
        issues,
        change: (spec) => edit({ spec }),
      }),
    );
  });
}

function recipeRequest(draft: Typed): object {
  const [source, from, to, sample] = [draft.source, draft.from, draft.to, draft.sample].map(
    (text) => text.trim() || undefined,
  );
  // What is not a number goes as it was typed, for the service to explain.
  return {
    recipe: draft.recipe,
    source,
    from,
    to,
    sample: Number.isFinite(Number(sample)) ? Number(sample) : sample,
  };
}

export function showRecipeStart(screen: Screen): void {
  const draft = typedSoFar();
  screen.poll(async () => {
    const { recipes, allowedSources } = await api.recipes();
    const wanted = address().query.recipe ?? draft.recipe;
    draft.recipe = (recipes.find(({ name }) => name === wanted) ?? recipes[0]).name;
    showForm(
      screen,
      'From a recipe',
      draft,
      () => recipeRequest(draft),
      (all, edit) => {
        const issues = issuesBy(all, { from: /from$/, to: /\bto$/, source: /^source/, sample: /^sample/ });
        const option = (
          id: keyof typeof draft,
          label: string,
          hint: string,
          suggestions?: string[],
        ): TemplateResult =>
          textField(
            {
              id,
              label,
              hint,
              value: draft[id],
              issues: issues(id),
              change: (value) => edit({ [id]: value }),
            },
            suggestions,
          );
        const change = (recipe: string): void => {
          remember({ recipe });
          edit({ recipe });
        };
        const hint = recipes.find(({ name }) => name === draft.recipe)?.description;
        return html`${selectField(
          { id: 'recipe', label: 'Recipe', value: draft.recipe, hint, change },
          recipes.map(({ name }) => name),
        )}
        ${option('source', 'Source', 'A file, folder or URL. Empty reads Azure Open Datasets.', allowedSources)}
        <div class="fields">
          ${option('from', 'From', 'YYYY-MM-DD')} ${option('to', 'Before', 'YYYY-MM-DD')} ${option('sample', 'Sample', 'A fraction, such as 0.1')}
        </div>
        ${problems('form', issues('rest'))}`;
      },
    );
  });
}
