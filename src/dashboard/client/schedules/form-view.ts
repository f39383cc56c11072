// Adds a schedule, from the spec of a run or from one that is written here.

import { html, nothing, type TemplateResult } from 'lit-html';
import type { Description } from '../../../api/routes/sources.js';
import { clip } from '../../../report/format.js';
import { DEFAULT_ALIAS } from '../../../spec/names.js';
import { badSpec, InputError } from '../../../support/errors.js';
import { api } from '../service/api.js';
import type { Draft } from '../start/draft.js';
import { fromYaml, toYaml, withoutDefaults } from '../start/specs.js';
import { SPEC_EXAMPLE } from '../start/written-view.js';
import { address, go, linkTo, remember } from '../ui/address.js';
import { Call } from '../ui/call.js';
import {
  checkField,
  codeField,
  type Field,
  form,
  issuesBy,
  type Options,
  selectField,
  submitButton,
  textField,
} from '../ui/fields.js';
import { heading, UPLOAD_HASH } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { keep, recall } from '../ui/session.js';

const OFFERED_RUNS = 50;

function parseSpec(text: string): Draft {
  if (text.trim() === '') throw badSpec('spec', 'Choose a run above, or write a spec.');
  return fromYaml(text) as Draft;
}

/** Nothing while the text is being typed and is no spec. */
function specSoFar(text: string): Draft | undefined {
  try {
    return Object(parseSpec(text));
  } catch {
    return undefined;
  }
}

const isUnfilled = (error: unknown): boolean =>
  error instanceof InputError && ['source-not-found', 'empty-window', 'no-rows'].includes(error.code);

export function showScheduleForm(screen: Screen): void {
  const run = address().query.run ?? '';
  const draft = { run, name: '', every: '', spec: '', ...recall<object>(`schedule ${run}`) };
  const description = new Call<Description>(screen);
  const saving = new Call<object>(screen);
  let mayBeUnfilled = false;

  function edit(changes: Partial<typeof draft>): void {
    Object.assign(draft, changes);
    keep(`schedule ${draft.run}`, draft);
    description.follow(specSoFar(draft.spec)?.source, api.describe);
    screen.redraw();
  }

  async function copyRun(run: string): Promise<void> {
    const spec = withoutDefaults(await api.spec(run));
    if (run === draft.run) edit({ name: spec.experiments[0].name, spec: toYaml(spec) });
  }

  /** Promotion is decided on the latest rows, so it may come with the column that dates them. */
  function promotionField(): unknown {
    const spec = specSoFar(draft.spec);
    if (!spec) return nothing;
    const { promote, holdout } = spec;
    const split = typeof holdout === 'number' ? { fraction: holdout } : Object(holdout);
    const times =
      description.value?.columns.filter(({ kind }) => kind === 'time').map(({ name }) => name) ?? [];
    const dated = [...new Set([...(split.where ? [] : times), split.time ?? []].flat())];

    function change(choice: string): void {
      const time = choice.replace(/^by |^wins$/, '');
      const changes = {
        holdout: time ? { ...split, group: undefined, time } : holdout,
        promote: choice ? (promote ?? { alias: DEFAULT_ALIAS }) : undefined,
      };
      edit({ spec: toYaml({ ...spec, ...changes }) });
    }
    const value = promote ? (split.time ? `by ${split.time}` : 'wins') : '';
    const options: Options = dated.map((name) => [`by ${name}`, `If it wins on the latest rows by ${name}`]);
    if (!split.time) options.unshift(['wins', 'If it wins, on rows that the run chooses']);
    return selectField({ id: 'time', label: 'Promote a new version', value, change }, [
      ['', 'By hand'],
      ...options,
    ]);
  }

  function chooseRun(run: string): void {
    draft.run = run;
    remember({ run });
    if (run) screen.attempt(() => copyRun(run));
  }

  async function submit(): Promise<void> {
    const { name, every, spec } = draft;
    const saved = await saving.run(async (signal) => {
      const schedule = { name: name.trim(), every: every.trim() || undefined, spec: parseSpec(spec) };
      // These find the faults that would fail every run.
      await api
        .plan(spec, signal)
        .then(() => api.settle(schedule.spec, signal))
        .catch((error) => {
          if (error.code !== 'too-large-to-settle' && !(mayBeUnfilled && isUnfilled(error))) throw error;
        });
      return api.putSchedule(schedule);
    });
    if (!saved) return;
    keep(`schedule ${draft.run}`, {});
    go(linkTo(['schedules']));
  }

  function fields(runs: Options, taken: string[]): TemplateResult {
    const issues = issuesBy(saving.issues, { name: /^name$/, every: /^every$/ });
    const field = (id: keyof typeof draft, label: string, hint: unknown): Field => ({
      id,
      label,
      hint,
      value: draft[id],
      issues: issues(id === 'spec' ? 'rest' : id),
      change: (value) => edit({ [id]: value }),
    });
    const replaces = taken.includes(draft.name.trim());
    const hint = draft.spec.split('\n').some((line) => UPLOAD_HASH.test(line))
      ? 'An upload never changes, so this would train once. Set source.path to a folder that gains files.'
      : 'It trains again when its source has new files. With promote, the alias moves only if the new version wins.';
    return html`${selectField({ id: 'run', label: 'Copy the spec of a run', value: draft.run, change: chooseRun }, [['', 'Choose…'], ...runs])}
      <div class="fields">
        ${textField(field('name', 'Name', replaces ? 'A schedule has this name already, and will be replaced.' : ''))}
        ${textField(field('every', 'At most every', 'Such as 12h or 7d. Empty is whenever there is new data.'))}
      </div>
      ${promotionField()}
      ${codeField({ ...field('spec', 'Spec', hint), placeholder: SPEC_EXAMPLE })}
      ${mayBeUnfilled || isUnfilled(saving.error) ? checkField('The path is right, and its rows will come later', mayBeUnfilled, (isOn) => (mayBeUnfilled = isOn)) : nothing}
      ${submitButton(replaces ? 'Replace schedule' : 'Add schedule', saving.isPending)}`;
  }

  screen.poll(async () => {
    const [{ runs }, schedules] = await Promise.all([
      api.runs(OFFERED_RUNS),
      api.schedules(),
      draft.run && !draft.spec ? copyRun(draft.run) : edit({}),
    ]);
    const offered: Options = runs
      .filter(({ summary }) => summary)
      .map(({ runId, name }) => [runId, `${clip(name, 60)} · ${runId}`]);
    const taken = schedules.map(({ name }) => name);
    screen.show(
      'New schedule',
      () => html`${heading('New schedule')}<div class="narrow">${form(submit, fields(offered, taken))}</div>`,
    );
  });
}
