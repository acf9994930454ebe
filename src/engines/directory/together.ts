/** Like Promise.all, but it fails only when all have ended, so that nothing still runs when a rollback starts. */
export async function together<T extends readonly unknown[] | []>(
  tasks: T,
): Promise<{ -readonly [Index in keyof T]: Awaited<T[Index]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}

/** Works through the jobs, `width` at a time, and starts no more after a failure. */
export async function inParallel<T>(jobs: readonly T[], width: number, work: (job: T) => Promise<void>): Promise<void> {
  let next = 0;
  const worker = async (): Promise<void> => {
    try {
      while (next < jobs.length) await work(jobs[next++] as T);
    } finally {
      next = jobs.length;
    }
  };
  await together(Array.from({ length: width }, worker));
}
