import { columnsOfEncoders, type Encoder, featureLabels } from '../../model/encoders/index.js';
import type { LinearModel } from '../../model/fitted.js';
import type { FeatureLabel } from '../../model/matrix.js';
import type { Member, Predictor } from '../../model/model.js';
import type { ExperimentResult } from '../../run/records/result.js';

export type Coefficients = Pick<
  ExperimentResult,
  'coefficients' | 'intercept' | 'intercepts' | 'importances'
>;

/** Of a text's thousands of terms, those that move a prediction most. */
const LISTED_TERMS = 30;

/** A lone linear model has coefficients. It has importances too if some feature is more than a column as it is. */
export function coefficientsByName({ members }: Predictor, classes: string[] = []): Coefficients {
  const [{ encoders, fitted }] = members;
  if (members.length > 1 || fitted.form === 'trees') return { importances: importancesOf(members) };
  const isPlain = encoders.every(({ kind }) => ['numeric', 'categorical', 'crossed'].includes(kind));
  return {
    ...linearCoefficients(fitted, featureLabels(encoders), classes),
    ...(!isPlain && { importances: importancesOf(members) }),
  };
}

/** By the spec's feature: a time's parts and a text's words count as their column, and a pair is shared evenly. */
function importancesOf(members: Member[]): Record<string, number> {
  const totals = new Map<string, number>();
  for (const { encoders, fitted, weight } of members) {
    const shares = fitted.form === 'trees' ? fitted.importances : varianceShares(fitted, encoders);
    encoders.forEach((encoder, feature) => {
      const names =
        encoder.kind === 'crossed'
          ? [featureLabels([encoder])[0].name]
          : Object.values(columnsOfEncoders([encoder])).flat();
      for (const name of names)
        totals.set(name, (totals.get(name) ?? 0) + (weight * shares[feature]) / names.length);
    });
  }
  return Object.fromEntries(totals);
}

/** Each term's share of the variance that the terms would have if they were independent. */
function varianceShares({ terms, intercepts }: LinearModel, encoders: Encoder[]): number[] {
  const variances = terms.map((term, feature) =>
    sum(intercepts, (_, output) => {
      if (term.kind === 'numeric') return (term.weights[output] * term.scale) ** 2;
      const { means = [] } = term;
      const weightOf = (part: number): number =>
        term.kind === 'sparse' ? term.weights[output][part] : term.weights[part][output];
      const squares = sum(means, (mean, part) => mean * weightOf(part) ** 2);
      const encoder = encoders[feature];
      if (encoder.kind !== 'text')
        return Math.max(0, squares - sum(means, (mean, part) => mean * weightOf(part)) ** 2);
      // A row's values have a fixed length, so their usual size follows from their sum.
      return (squares * (encoder.weighting?.scale ?? 1) ** 2) / (sum(means, (mean) => mean) || 1);
    }),
  );
  const total = sum(variances, (variance) => variance);
  return variances.map((variance) => variance / (total || 1));
}

const sum = (values: number[], of: (value: number, index: number) => number): number =>
  values.reduce((total, value, index) => total + of(value, index), 0);

function linearCoefficients(fitted: LinearModel, labels: FeatureLabel[], classes: string[]): Coefficients {
  if (fitted.intercepts.length === 1) {
    return {
      coefficients: Object.fromEntries(coefficientsOf(fitted, labels, 0)),
      intercept: fitted.intercepts[0],
    };
  }
  const entries = classes.flatMap((label, output) =>
    coefficientsOf(fitted, labels, output).map(([name, weight]) => [`${label}: ${name}`, weight]),
  );
  return {
    coefficients: Object.fromEntries(entries),
    intercepts: Object.fromEntries(classes.map((label, output) => [label, fitted.intercepts[output]])),
  };
}

function coefficientsOf({ terms }: LinearModel, labels: FeatureLabel[], output: number): [string, number][] {
  return terms.flatMap((term, feature): [string, number][] => {
    const { name, levels = [], parts = [] } = labels[feature];
    if (term.kind === 'numeric') return [[name, term.weights[output]]];
    if (term.kind === 'sparse') {
      const weights = term.weights[output];
      const pull = (part: number): number => weights[part] * weights[part] * term.means[part];
      const listed = [...parts.keys()].sort((a, b) => pull(b) - pull(a)).slice(0, LISTED_TERMS);
      return listed.map((part) => [`${name}: ${parts[part]}`, weights[part]]);
    }
    const encoded = term.droppedLast ? levels.slice(0, -1) : levels;
    return encoded.map((level, code) => [`${name}=${level}`, term.weights[code][output]]);
  });
}
