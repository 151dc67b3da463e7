/** Flask in front of Postgres. Each `api` pod holds a pool, and one whose pool the database refuses fails every call. */
import type { Application } from './application.js';
import { flaskService, THREADED, WEB } from './gunicorn.js';

const POOL_SIZE = 2;
/** The `api` pods whose pools the database takes. */
const MOST_PODS = 6;

export const POSTGRES: Application = {
  services: [
    WEB,
    flaskService('api', [...THREADED, 'pooled:api()'], ({ databasePort, hiccupFile }) => ({
      DATABASE_PORT: String(databasePort),
      POOL_SIZE: String(POOL_SIZE),
      HICCUP_FILE: hiccupFile,
    })),
  ],
  databaseConnections: MOST_PODS * POOL_SIZE,
  path: '/product',
  telemetry: 'scraped',
  sla: 0.4,
  toleratedErrors: 0.01,
};
