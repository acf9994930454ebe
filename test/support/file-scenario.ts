import { withRig } from './conformance';
import type { Rig } from './conformance/rig';
import { fileEngine, fileSubject } from './file-subject';
import { until } from './until';

/** A concurrent test of the playbook, on the cheapest engine. */
export function scenario(name: string, run: (rig: Rig) => Promise<unknown>) {
  test.concurrent(name, () => withRig(fileEngine, fileSubject(), run));
}

/** Waits until a running football has printed the text so many times. */
export function printed(football, text: string, times = 1) {
  return until(
    () => football.output().split(text).length > times,
    () => `"${text}" (${times} times) in:\n${football.output()}`,
  );
}
