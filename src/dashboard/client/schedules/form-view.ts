// Adds a schedule, from the spec of a run or from one that is written here.
import { html, nothing, type TemplateResult } from 'lit-html';
import { parse } from 'yaml';
import { clip } from '../../../report/format.js';
import { DEFAULT_ALIAS } from '../../../spec/names.js';
import type { Spec } from '../../../spec/schema.js';
import { fieldError, InputError, messageOf } from '../../../support/errors.js';
import { api } from '../service/api.js';
import { toYaml, withoutDefaults } from '../start/specs.js';
import { SPEC_EXAMPLE } from '../start/written-view.js';
import { address, go, linkTo, remember } from '../ui/address.js';
import { Call } from '../ui/call.js';
import {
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

const OFFERED_RUNS = 50;

function parseSpec(text: string): unknown {
  if (text.trim() === '') throw fieldError('bad-spec', 'spec', 'Choose a run above, or write a spec.');
  try {
    return parse(text);
  } catch (error) {
    throw fieldError('bad-spec', 'spec', `is not valid JSON or YAML: ${messageOf(error)}`);
  }
}

/** A plan finds the faults that would fail every run. A source may still be filled before the first one. */
function unlessOfSource(error: unknown): void {
  if (error instanceof InputError && error.issues.some(({ field }) => !field.startsWith('source')))
    throw error;
}

export function showScheduleForm(screen: Screen): void {
  const draft = { run: address().query.run ?? '', name: '', every: '', spec: '', time: '' };
  const times = new Call<string[]>(screen);
  const saving = new Call<object>(screen);

  async function copyRun(run: string): Promise<void> {
    const spec = withoutDefaults(await api.spec(run));
    if (run !== draft.run) return;
    Object.assign(draft, { name: spec.experiments[0].name, spec: toYaml(spec), time: '' });
    times.value = undefined;
    times.run(async (signal) => {
      if (spec.promote) return [];
      const { columns } = await api.describe(spec.source, signal);
      return columns.flatMap(({ name, kind }) => (kind === 'time' ? name : []));
    });
  }

  /** Promotion is decided on the latest rows, so it comes with the column that dates them. */
  function promoteBy(time: string): Promise<void> {
    return screen.attempt(async () => {
      const { promote: _, holdout, ...spec } = parseSpec(draft.spec) as Spec;
      const split = typeof holdout === 'number' ? { fraction: holdout } : holdout;
      // Without promotion, the holdout goes back to what the run had.
      const dated = time
        ? {
            holdout: split && 'where' in split ? split : { ...split, time },
            promote: { alias: DEFAULT_ALIAS },
          }
        : { holdout: withoutDefaults(await api.spec(draft.run)).holdout };
      Object.assign(draft, { time, spec: toYaml({ ...spec, ...dated }) });
      screen.redraw();
    });
  }

  function promotionField(columns: string[]): unknown {
    if (columns.length === 0) return nothing;
    return selectField({ id: 'time', label: 'Promote a new version', value: draft.time, change: promoteBy }, [
      ['', 'By hand'],
      ...columns.map((name): [string, string] => [name, `If it wins on the latest rows by ${name}`]),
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
      await api.plan(spec, signal).catch(unlessOfSource);
      return api.putSchedule(schedule);
    });
    if (saved) go(linkTo(['schedules']));
  }

  function fields(runs: Options, taken: string[]): TemplateResult {
    const issues = issuesBy(saving.issues, { name: /^name$/, every: /^every$/ });
    const field = (id: keyof typeof draft, label: string, hint: unknown): Field => ({
      ...{ id, label, hint, value: draft[id] },
      issues: issues(id === 'spec' ? 'rest' : id),
      change(value) {
        draft[id] = value;
        screen.redraw();
      },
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
      ${times.error ? nothing : times.render('Looking for time columns…', promotionField)}
      ${codeField({ ...field('spec', 'Spec', hint), placeholder: SPEC_EXAMPLE })}
      ${submitButton(replaces ? 'Replace schedule' : 'Add schedule', saving.isPending)}`;
  }

  screen.poll(async () => {
    const [{ runs }, schedules] = await Promise.all([
      api.runs(OFFERED_RUNS),
      api.schedules(),
      draft.run && copyRun(draft.run),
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
