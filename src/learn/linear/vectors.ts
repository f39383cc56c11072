export function dot(a: Float64Array, b: Float64Array, length: number = a.length): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += a[i] * b[i];
  return total;
}

export function norm(vector: Float64Array): number {
  return Math.sqrt(dot(vector, vector));
}

export function addScaled(totals: Float64Array, vector: Float64Array, factor: number): void {
  for (let i = 0; i < totals.length; i++) totals[i] += factor * vector[i];
}

export function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = a.slice();
  addScaled(result, b, -1);
  return result;
}
