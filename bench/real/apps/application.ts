/** What the benchmark needs to know of an application in order to run it. */
import type { Seconds } from '../../../src/api/duration.js';

export interface Program {
  readonly command: string;
  readonly args: readonly string[];
  /** Its whole environment. */
  readonly env: Readonly<Record<string, string>>;
}

/** Where a replica is to listen, and how it reaches everything else. Every port is on loopback. */
export interface Placement {
  readonly port: number;
  readonly metricsPort: number;
  /** An empty folder of its own. */
  readonly folder: string;
  /** The port of each service's balancer. */
  readonly services: Readonly<Record<string, number>>;
  readonly collectorPort: number | undefined;
  readonly databasePort: number | undefined;
  /** It exists for as long as a scenario's hiccup lasts. */
  readonly hiccupFile: string;
}

export interface Service {
  readonly name: string;
  readonly protocol: 'http' | 'grpc';
  /** One pod's CPU request. It is declared, not enforced, and there is no limit. */
  readonly requestedCores: number;
  program(placement: Placement): Program;
}

export interface Application {
  /** The entry point first. */
  readonly services: readonly Service[];
  /** The `max_connections` of its Postgres, if it has one. */
  readonly databaseConnections?: number;
  /** Of a user request. */
  readonly path: string;
  /** Whether Prometheus scrapes each pod, or a Collector that turns the pods' spans into series. */
  readonly telemetry: 'scraped' | 'spans';
  /** For the mean. */
  readonly sla: Seconds;
  /** A minute in which a larger share of requests fails has missed the SLA, however quick it was. */
  readonly toleratedErrors: number;
}
