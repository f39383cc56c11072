/** Points in (0, 1), and the weight of each. */
export interface Rule {
  points: number[];
  weights: number[];
}

const rules: Rule[] = [];

/** Gauss and Legendre's rule, which integrates any polynomial of a degree below `2 * count` over [0, 1] exactly. */
export function quadratureRule(count: number): Rule {
  rules[count] ??= findRule(count);
  return rules[count];
}

function findRule(count: number): Rule {
  const rule: Rule = { points: [], weights: [] };
  for (let root = 0; root < count; root++) {
    // From this start, Newton's method doubles its two right digits at each step.
    let x = Math.cos((Math.PI * (root + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let step = 0; step < 6; step++) {
      let [value, before] = [x, 1];
      for (let degree = 2; degree <= count; degree++)
        [value, before] = [((2 * degree - 1) * x * value - (degree - 1) * before) / degree, value];
      slope = (count * (x * value - before)) / (x * x - 1);
      x -= value / slope;
    }
    rule.points.push((1 - x) / 2);
    rule.weights.push(1 / ((1 - x * x) * slope * slope));
  }
  return rule;
}
