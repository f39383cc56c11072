// Writes synthetic-customers.csv. No customer in it is real.
import { writeFileSync } from 'node:fs';

let state = 2024;
function random() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}
const pick = (values) => values[Math.floor(random() * values.length)];
const daysBeforeExport = (days) => new Date(Date.UTC(2025, 0, 1 - days)).toISOString().slice(0, 10);

const FEES = { basic: 12, plus: 29, team: 79 };
const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const TOPICS = 'billing login export sync search sharing backups seats invoices alerts tags themes'.split(
  ' ',
);
/** Each remark adds this much to the log odds of leaving. */
const REMARKS = {
  'too expensive': 1.1,
  'app is slow': 0.6,
  'asked for training': -0.7,
  'changed address': 0,
  'new card': 0,
};

const rows = Array.from({ length: 2400 }, () => {
  const idle = Math.floor(-20 * Math.log(random()));
  const age = idle + Math.floor(900 * random());
  const plan = pick(['basic', 'basic', 'plus', 'team']);
  const tickets = Math.floor(-1.5 * Math.log(random()));
  const remark = pick(Object.keys(REMARKS));
  const note = `${pick(['called', 'wrote', 'chatted'])} on ${pick(DAYS)} about ${pick(TOPICS)}: ${remark}`;
  const odds = Math.exp(
    -3.5 + idle / 30 + 0.3 * tickets + (plan === 'basic' ? 0.6 : 0) + (age < 120 ? 0.8 : 0) + REMARKS[remark],
  );
  const left = random() < odds / (1 + odds) ? 'yes' : 'no';
  return [daysBeforeExport(age), daysBeforeExport(idle), plan, FEES[plan], tickets, note, left];
});
writeFileSync(
  new URL('synthetic-customers.csv', import.meta.url),
  `signed_up,last_seen,plan,monthly_fee,tickets,note,churned\n${rows.join('\n')}\n`,
);
