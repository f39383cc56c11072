import { featureLabels } from '../../model/encoders/index.js';
import type { LinearModel } from '../../model/fitted.js';
import type { FeatureLabel } from '../../model/matrix.js';
import type { TrainedModel } from '../../model/model.js';
import type { ExperimentResult } from '../../run/records/result.js';

export type Coefficients = Pick<
  ExperimentResult,
  'coefficients' | 'intercept' | 'intercepts' | 'importances'
>;

/** A linear model's coefficients, or a tree ensemble's importances, by feature name. */
export function coefficientsByName({ encoders, fitted }: TrainedModel, classes: string[] = []): Coefficients {
  const labels = featureLabels(encoders);
  if (fitted.form === 'trees') {
    return {
      importances: Object.fromEntries(labels.map(({ name }, feature) => [name, fitted.importances[feature]])),
    };
  }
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
    const { name, levels = [] } = labels[feature];
    if (term.kind === 'numeric') return [[name, term.weights[output]]];
    if (term.kind === 'sparse') return [];
    const encoded = term.droppedLast ? levels.slice(0, -1) : levels;
    return encoded.map((level, code) => [`${name}=${level}`, term.weights[code][output]]);
  });
}
