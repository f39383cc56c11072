import { RunRecords } from '../../run/records/run-records.js';
import { type ApiContext, type Route, route } from '../route.js';

const POLICY_HEADER = 'Content-Security-Policy';
const REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'";

export function pageRoutes({ store }: ApiContext): Route[] {
  const records = new RunRecords(store);
  return [
    route({
      method: 'get',
      path: '/runs/{id}/report',
      operationId: 'getReport',
      summary: 'The report of a run that has succeeded, as one self-contained page',
      reply: 'html',
      heavy: true,
      async handle({ params, http }) {
        const { result, details } = await records.whole(params.id);
        const { renderReport } = await import('../../report/render.js');
        http.header(POLICY_HEADER, REPORT_POLICY);
        return renderReport(result, details);
      },
    }),
    route({
      method: 'get',
      path: '/dashboard',
      operationId: 'getDashboard',
      summary: 'The dashboard: a static page that holds no data',
      reply: 'html',
      anonymous: true,
      async handle({ http }) {
        const { dashboardPage } = await import('../../dashboard/page.js');
        const { html, contentSecurityPolicy } = await dashboardPage();
        http.header(POLICY_HEADER, contentSecurityPolicy);
        return html;
      },
    }),
  ];
}
