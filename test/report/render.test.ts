import fc from 'fast-check';
import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { renderReport } from '../../src/report/render.js';
import { type Shape, syntheticRun } from './synthetic-run.js';

type Run = ReturnType<typeof syntheticRun>;

async function open(shape: Shape, change?: (run: Run) => void) {
  const run = syntheticRun(shape);
  change?.(run);
  const page = await renderReport(run.result, run.details);
  const { document } = parseHTML(page);
  const all = (selector: string, root: ParentNode = document) => [...root.querySelectorAll(selector)];
  const texts = (selector: string, root?: ParentNode) =>
    all(selector, root).map((element) => element.textContent.replace(/\s+/g, ' ').trim());
  const figure = (title: string) =>
    all('figure').find((each) => texts('figcaption', each)[0] === title) as Element;
  return { ...run, page, all, texts, figure };
}

const BROKEN = /NaN|Infinity|undefined|\bnull\b|\[object/;

it('says what saw a sample, when the rows took passes', async () => {
  const { texts } = await open({ classes: [0] }, ({ result }) => {
    const passes = {
      memoryMegabytes: 1024,
      rounds: 20,
      sampleRows: { train: 800, holdout: 200 },
      sampleScore: 0.5,
    };
    Object.assign(result.experiments[0], { passes, rows: { train: 8000, holdout: 2000 } });
  });
  expect(texts('#experiment-0 dd').slice(0, 4)).toEqual(['1,024 MB', '20', '0.5000', '0.4800']);
  expect(texts('#experiment-0 td')).toEqual(
    expect.arrayContaining(['All 8,000 training rows', 'A sample of 800 training rows']),
  );
});

describe('the verdict', () => {
  it('comes first, with the score, its interval, the baseline and the model', async () => {
    const { all, texts } = await open({ classes: [0] });
    expect(all('section').map(({ id }) => id)).toEqual(['verdict', 'experiment-0', 'data', 'run']);
    expect(texts('.verdict')[0]).toContain('typically off by 0.48, against 0.8 for a constant guess.');
    expect(texts('.terms dt')).toEqual(['RMSE', 'Holdout', 'Folds', 'Baseline', 'Interval']);
    expect(texts('.card .pairs dd')).toEqual([
      '0.4800 on the holdout',
      '0.4600 to 0.5100',
      '0.8000',
      'At 90%, they cover 89% of the holdout, and are 5.4 wide on average',
      'gradient-boosting maxDepth 2, learningRate 1, method newton',
      'model-0@3',
      'Promoted to production',
    ]);
  });

  it('flags a leak on its own model only, and lists it before other warnings', async () => {
    const { all, texts } = await open({ classes: [0, 2] });
    expect(all('.card').map((card) => card.textContent.includes('give the answer away'))).toEqual([
      true,
      false,
    ]);
    expect(texts('.warnings strong')).toEqual(['leakage', 'grid-edge']);
  });

  it('does not let silence pass for a clean bill when the checks were off', async () => {
    const { texts } = await open({ classes: [0], warnings: 0 }, ({ details }) => {
      details.spec = { checks: false };
    });
    expect(texts('#verdict > p')).toEqual(['No warnings.', 'Checks were off, so no leak was looked for.']);
  });

  it('says so when the model is no better than the baseline', async () => {
    const { texts } = await open({ classes: [2] }, ({ result }) => {
      Object.assign(result.experiments[0], {
        metric: 'auc',
        holdout: { auc: 0.49 },
        baseline: { mean: 0.5, holdout: 0.5 },
      });
    });
    expect(texts('.verdict')[0]).toContain('no better than having no model');
  });

  it('falls back on the folds without a holdout, and then on no score at all', async () => {
    const { texts, page } = await open({ classes: [0, 2], candidates: 1 }, ({ result, details }) => {
      for (const each of result.experiments)
        Object.assign(each, { holdout: {}, interval: undefined, confusion: undefined });
      Object.assign(result.experiments[1].candidates[0], { folds: [], mean: null, std: null });
      result.experiments[1].baseline = { mean: null, holdout: null };
      Object.assign(details, { experiments: [], plots: [], timeline: [] });
    });
    expect(texts('.card dd')).toContain('0.5000 across the folds');
    expect(texts('.verdict')[1]).toMatch(/^It was not scored/);
    expect(page).not.toMatch(BROKEN);
  });
});

describe('the plots', () => {
  const classPlots = ['ROC curve', 'Precision against recall', 'Calibration', 'Confusion matrix'];

  it.each([
    [0, 'RMSE', ['Coverage on the holdout', '90% intervals'], ['Actual against predicted', 'Residuals']],
    [2, 'Log-loss', ['Thresholds on the holdout', 'Lift'], classPlots],
    [5, 'Log-loss', [], classPlots],
  ])(
    'suit a target with %i classes, lead with what decides, and name both axes',
    async (classes, metric, deciding, modelPlots) => {
      const { all, texts, page } = await open({ classes: [classes] });
      expect(texts('#experiment-0 figcaption')).toEqual([
        ...deciding,
        'Permutation importance',
        ...['0', '1', '2', '3, by word', '4, by weekday', '5, by hour'].map(
          (end) => `Effect of feature_${end}`,
        ),
        'Coefficients',
        ...modelPlots,
        'Drift of each feature',
        'Spread across folds',
        ...['maxDepth', 'learningRate'].map((name) => `${metric} against ${name}`),
      ]);
      for (const svg of all('svg')) {
        expect(texts('[aria-label$="-axis label"]', svg).filter(Boolean)).toHaveLength(2);
      }
      expect(page).not.toMatch(BROKEN);
    },
  );

  it('leave out parameters that made no difference, and those of the default sweep', async () => {
    const changes = [
      ({ details }) => delete details.spec.experiments[0].models,
      ({ result }) => Object.assign(result.experiments[0].candidates[0], { std: 1 }),
    ];
    for (const change of changes)
      expect((await open({ classes: [0] }, change)).texts('#experiment-0 figcaption').at(-1)).toBe(
        'Spread across folds',
      );
  });

  it('set a wild point aside, and count it', async () => {
    const { all, texts } = await open({ classes: [0] });
    const scatter = all('#data figure').at(-1);
    expect(texts('.note', scatter)).toEqual(['999 rows drawn; 1 more off the scale.']);
    expect(texts('[aria-label="x-axis tick label"] text', scatter).at(-1)).toBe('30');
  });

  it('are not flattened by a candidate that nearly diverged', async () => {
    const { texts, figure } = await open({ classes: [0] }, ({ result }) => {
      Object.assign(result.experiments[0].candidates[1], { mean: 1e9, folds: [1e9, 1e9, 1e9] });
    });
    for (const [title, axis] of [
      ['RMSE against maxDepth', 'y'],
      ['Spread across folds', 'x'],
    ]) {
      const ticks = texts(`[aria-label="${axis}-axis tick label"] text`, figure(title)).map(Number);
      expect(Math.max(...ticks)).toBeLessThan(0.7);
      expect(texts('.note', figure(title))[0]).toContain('off the scale');
    }
  });

  it('pool rare classes in the confusion matrix, and lose no row', async () => {
    const { texts, figure } = await open({ classes: [10] }, ({ result }) => {
      const rows = Array.from({ length: 10 }, (_, actual) => new Array(10).fill(actual + 1));
      result.experiments[0].confusion = rows;
    });
    const matrix = figure('Confusion matrix');
    expect(texts('[aria-label="y-axis tick label"] text', matrix)).toEqual([
      ...[3, 4, 5, 6, 7, 8, 9].map((index) => `class ${index}`),
      '3 others',
    ]);
    const counts = texts('[aria-label="text"] text', matrix).map(Number);
    expect(counts.reduce((a, b) => a + b)).toBe(550);
    expect(counts.slice(0, 8)).toEqual([4, 4, 4, 4, 4, 4, 4, 12]);
  });

  it('draw any numbers, and none at all', async () => {
    const number = fc.oneof(
      fc.constantFrom(0, 1, -1, 1e-12, 3e38),
      fc.float({ noNaN: true, noDefaultInfinity: true }),
    );
    const property = fc.asyncProperty(
      fc.array(fc.tuple(number, number), { maxLength: 6 }),
      async (points) => {
        const { page } = await open({ classes: [0], candidates: 3, tasks: 1 }, ({ result, details }) => {
          const edges = [...new Set(points.flat())].sort((a, b) => a - b);
          const residuals = { edges, counts: edges.slice(1).map(() => 0), below: 0, above: 0 };
          const boxes = points.map(([a, b]) => {
            const [low, high] = [Math.min(a, b), Math.max(a, b)];
            return { label: String(a), rows: 1, low, q1: low, median: low, q3: high, high };
          });
          const line = points.length > 0 ? { slope: points[0][0], intercept: points[0][1] } : null;
          details.experiments[0].regression = { points, line, residuals };
          details.plots = [
            { kind: 'box', title: 'Boxes', x: 'x', y: 'y', boxes },
            { kind: 'bar', title: 'Bars', x: 'x', bars: boxes },
          ];
          result.experiments[0].coefficients = Object.fromEntries(points);
          points.slice(0, 3).forEach(([mean, fold], at) => {
            Object.assign(result.experiments[0].candidates[at], { mean, folds: [fold, null] });
          });
        });
        expect(page).not.toMatch(BROKEN);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 25, examples: [[[]], [[[0, 0]]]] });
  });
});

describe('the leaderboard', () => {
  it('ranks finished candidates, then halved ones, then failed ones, and always shows the chosen one', async () => {
    const { texts } = await open({ classes: [0], candidates: 20 }, ({ result }) => {
      result.experiments[0].best.index = 16;
      result.experiments[0].candidates[3].mean = 0.1;
    });
    const leaders = texts('#experiment-0 > table:last-of-type tbody tr');
    expect(leaders).toHaveLength(11);
    expect(leaders.at(-1)).toContain('published');
    const kinds = texts('#experiment-0 > details:last-of-type tbody tr').map(
      (row) => row.match(/stopped|Failed/)?.[0],
    );
    expect(kinds.slice(-6)).toEqual([undefined, 'stopped', 'stopped', 'stopped', 'Failed', 'Failed']);
  });
});

describe('decisions', () => {
  it.each([
    [0.89, /points\. Coverage holds/],
    [0.85, /too narrow/],
    [0.95, /wider than they need be/],
  ])('say whether a coverage of %d is further from 90% than chance', async (covered, note) => {
    const { figure } = await open({ classes: [0] }, ({ details }) => {
      details.experiments[0].intervals.coverage[1].covered = covered;
    });
    expect(figure('Coverage on the holdout').textContent).toMatch(note);
  });

  it('write a wide interval with its thousands grouped, as the scores beside it are', async () => {
    const { texts, figure } = await open({ classes: [0] }, ({ details }) => {
      details.experiments[0].intervals.coverage[1].width = 291_327.4;
    });
    expect(texts('td', figure('Coverage on the holdout'))).toContain('291,327');
    expect(texts('body')[0]).toContain('are 291,327 wide');
  });

  it("give each threshold's figures, mark the model's own, and say how it was chosen", async () => {
    const { texts, figure } = await open({ classes: [2] });
    const cells = texts('td', figure('Thresholds on the holdout'));
    // At 0.5, 250 of 500 positives and 187.5 of 1,500 negatives are flagged.
    expect(cells.slice(0, 10)).toEqual([
      '1',
      '0%',
      '-',
      '0%',
      '0.00',
      '0.5',
      '21.9%',
      '57.1%',
      '50%',
      '0.53',
    ]);
    expect(texts('mark')).toEqual(['0.2']);
    expect(texts('#experiment-0 p')[0]).toContain('above 0.2, which was chosen for a recall of 80%');
  });

  it("show a blend's members, and judge it by its own score across the folds", async () => {
    const { texts } = await open({ classes: [0] }, ({ result }) => {
      Object.assign(result.experiments[0], {
        holdout: {},
        blendScores: { folds: [0.4, 0.5], mean: 0.45, std: 0.07 },
        blend: [
          { learner: 'linear-regression', params: { regParam: 1 }, encoding: ['curves'], weight: 0.25 },
          { learner: 'gradient-boosting', params: {}, weight: 0.75 },
        ],
      });
    });
    expect(texts('.card dd')).toContain('0.4500 across the folds');
    expect(texts('.card dd')).toContain('A blend of 2 gradient-boosting 75%, linear-regression 25%');
    expect(texts('td')).toEqual(expect.arrayContaining(['25%', 'linear-regression regParam 1, +curves']));
    expect(texts('.tag.caution')).toEqual(['best alone']);
  });
});

describe('retraining', () => {
  it('folds the drift plot away when nothing drifted, and does not magnify its noise', async () => {
    const { texts, figure } = await open({ classes: [0] }, ({ result }) => {
      const drift = [{ column: 'fare', psi: 0.0004, drifted: false }];
      Object.assign(result.experiments[0], { promotion: undefined, drift });
    });
    const plot = figure('Drift of each feature');
    expect(plot.closest('details')).not.toBeNull();
    expect(texts('[aria-label="x-axis tick label"] text', plot).at(-1)).toBe('0.25');
  });

  it('shows the decision with its figures, and what drifted', async () => {
    const { texts } = await open({ classes: [0] }, ({ result }) => {
      Object.assign(result.experiments[0].promotion ?? {}, {
        promoted: false,
        reason: 'It won by too little.',
      });
      Object.assign(result.experiments[0], {
        driftSince: 2,
        inService: { version: 2, summary: 'It has got worse.' },
      });
    });
    expect(texts('h3')).toContain('Not promoted to production');
    expect(texts('p')).toEqual(
      expect.arrayContaining([
        'It won by too little.',
        'It has got worse.',
        'In the new rows, 1 of 6 features drifted from the rows that trained version 2.',
      ]),
    );
    expect(texts('#experiment-0 .facts dd').slice(-4)).toEqual(['0.4700', '0.5200', '1%', '1,234']);
  });
});

describe('the file', () => {
  it('holds the spec and the source versions', async () => {
    const { all, texts, details } = await open({ classes: [0] });
    expect(parse(all('pre')[0].textContent)).toEqual(details.spec);
    expect(texts('#run code')).toEqual(expect.arrayContaining(['part-3.parquet', 'etag-3']));
  });

  it('keeps markup in names as text, and points at nothing outside itself', async () => {
    const markup = '"\'></title></text></svg></pre><em id=x>';
    const { all, texts } = await open({ named: (name) => `${name}${markup}` });
    expect(all('em, script, img, iframe, [src]')).toEqual([]);
    expect(texts('h1')).toEqual([`synthetic${markup}`]);
    expect(all('[href]').filter((link) => !/^(#|data:,$)/.test(link.getAttribute('href') ?? ''))).toEqual([]);
    expect(texts('style').join()).not.toMatch(/url\(|@import/);
  });

  const large = { candidates: 100, tasks: 6000, sources: 3000, features: 100 };

  it.each<[string, Shape, number]>([
    ['one huge sweep', { ...large, classes: [100], candidates: 2000 }, 1],
    ['20 experiments', { ...large, classes: Array.from({ length: 20 }, (_, at) => [0, 2, 100][at % 3]) }, 20],
    [
      'names that are long, and longer once escaped',
      { ...large, classes: new Array(20).fill(8), warnings: 500, named: (name) => name + '"'.repeat(500) },
      4,
    ],
  ])('stays under 2 MB with %s', async (_, shape, sections) => {
    const { result, details } = syntheticRun(shape);
    for (const each of result.experiments) each.inferred = new Array(8).fill(each.inferred[0]);
    details.plots.push(...details.plots);
    const page = await renderReport(result, details);
    expect(Buffer.byteLength(page)).toBeLessThan(2_000_000);
    expect(page.match(/class="card"/g)).toHaveLength(result.experiments.length);
    expect(page.match(/<section id="experiment/g)).toHaveLength(sections);
  });
});
