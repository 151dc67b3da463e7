/** What lets the program serve as a kubectl plugin. */
import { basename } from 'node:path';

const CLUSTER_FLAG = /^(?:-n|--namespace|--context|--kubeconfig)$/;
const CLUSTER_FLAG_WITH_VALUE = /^(?:-n.|--(?:namespace|context|kubeconfig)=)/;

/** What the user typed to start the file. kubectl runs `kubectl-tierscale` for `kubectl tierscale`. */
export function programName(file: string): string {
  return basename(file).startsWith('kubectl-') ? 'kubectl tierscale' : 'tierscale';
}

/** The help text, with its examples under the program's name. */
export function helpUnder(name: string, help: string): string {
  return help.replaceAll(/(?<=^ {2}|\| )tierscale(?= )/gm, name);
}

/** Takes arguments as kubectl does: -o=json is -o json, and the flags that choose a cluster may precede the command. */
export function normalArguments(typed: string[]): string[] {
  const words = typed.flatMap((word) => /^(-[a-z])=(.+)$/.exec(word)?.slice(1) ?? word);
  let at = 0;
  while (at < words.length) {
    if (CLUSTER_FLAG.test(words[at]!)) at += 2;
    else if (CLUSTER_FLAG_WITH_VALUE.test(words[at]!)) at += 1;
    else break;
  }
  if (at >= words.length) return [];
  // A command comes next, unless it is the help that is asked for.
  if (words[at] === 'help' || words[at]!.startsWith('-')) return words.slice(at);
  return [words[at]!, ...words.slice(0, at), ...words.slice(at + 1)];
}
