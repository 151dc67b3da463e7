/** Reads one export, in a process of its own so that the peak of its memory is its own, and prints what that took. */
import { readExport } from '../../dist/traffic/read.js';

export interface Usage {
  seconds: number;
  mebibytes: number;
}

const [cpu, resident] = [process.cpuUsage(), process.memoryUsage.rss()];
await readExport(process.argv[2]!, {});
const usage: Usage = {
  seconds: process.cpuUsage(cpu).user / 1e6,
  mebibytes: (process.resourceUsage().maxRSS * 1024 - resident) / 2 ** 20,
};
console.log(JSON.stringify(usage));
