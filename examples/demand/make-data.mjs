// Writes synthetic-sales.csv: three years of a café that does not exist.
import { writeFileSync } from 'node:fs';

let state = 1999;
function normal() {
  const [first, second] = [0, 1].map(() => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  });
  return Math.sqrt(-2 * Math.log(first)) * Math.cos(2 * Math.PI * second);
}

const PRODUCTS = [
  { name: 'coffee', usual: 120, price: 3, perDegree: -0.005, noise: 0.06 },
  { name: 'soup', usual: 30, price: 5, perDegree: -0.04, noise: 0.12 },
  { name: 'ice cream', usual: 35, price: 2.5, perDegree: 0.07, noise: 0.25 },
];

const rows = Array.from({ length: 1095 }, (_, day) => {
  const date = new Date(Date.UTC(2022, 0, 1 + day));
  const forecast = Math.round(12 - 9 * Math.cos((2 * Math.PI * (day - 20)) / 365) + 3 * normal());
  const weekend = date.getUTCDay() % 6 === 0 ? 1.4 : 1;
  return PRODUCTS.map(({ name, usual, price, perDegree, noise }) => {
    const charged = Math.round(10 * price * (1 + 0.1 * normal())) / 10;
    const mean =
      usual * weekend * (price / charged) ** 1.3 * Math.exp(perDegree * (forecast - 12) + noise * normal());
    const sold = Math.max(0, Math.round(mean + Math.sqrt(mean) * normal()));
    return [date.toISOString().slice(0, 10), name, charged, forecast, sold];
  });
}).flat();
writeFileSync(
  new URL('synthetic-sales.csv', import.meta.url),
  `date,product,price,forecast_celsius,sold\n${rows.join('\n')}\n`,
);
